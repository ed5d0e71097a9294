//! Rounds of arrays placed by a model, for a study with a budget.

mod summary;

pub use summary::{Effect, EffectPoint, Prediction, Progress, Summary, summary};

pub fn layout(_study: &crate::Study) -> Result<(), crate::Error> {
    Err(crate::Error::Design("searching with a budget is not built yet".to_owned()))
}

pub fn next_round(study: &crate::Study, _played: &[crate::Played]) -> Result<Option<crate::Round>, crate::Error> {
    layout(study).map(|()| None)
}
