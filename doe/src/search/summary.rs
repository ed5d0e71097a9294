//! What the model of a search says, for reports.
//!
//! An excess is how much worse than the model's best setting another is expected to be, as a fraction of
//! the response: 0.05 is 5% worse.

use serde::Serialize;

use crate::{Phase, Played, Setting, Study, Value};

/// Effects and the prediction are absent until a round has finished with results to fit.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Summary {
    /// One for each factor, in the user's order.
    pub effects: Vec<Effect>,
    /// One for each finished round.
    pub progress: Vec<Progress>,
    pub prediction: Option<Prediction>,
}

/// The cost of moving one factor while the others stay at the best setting.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Effect {
    pub factor: String,
    /// False when the best setting switches the factor off. The points then hold where it is on.
    pub active: bool,
    /// This factor's part of the variation that all factors cause. The shares sum to 1, or are all 0.
    pub share: f64,
    /// Every level of a list, or evenly spaced values of a range, in order.
    pub points: Vec<EffectPoint>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct EffectPoint {
    pub level: Value,
    pub excess: f64,
    /// The standard error of `excess`.
    pub error: f64,
}

/// A round's settings, judged with hindsight by the model of all rounds.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Progress {
    /// From 1.
    pub round: usize,
    pub phase: Phase,
    /// Runs in this round and all before it.
    pub runs: u64,
    /// Failed runs in this round.
    pub failed: u64,
    pub mean_excess: f64,
    pub best_excess: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Prediction {
    /// The model's best setting. It may never have been run.
    pub setting: Setting,
    /// The baseline's excess and its standard error, when the baseline lies within the ranges.
    pub baseline_excess: Option<(f64, f64)>,
}

/// Works on partial data too: rounds that are not complete are left out.
pub fn summary(_study: &Study, _played: &[Played]) -> Summary {
    Summary::default()
}
