//! Rounds of arrays placed by a model, for a study with a budget.

mod summary;

pub use summary::{Effect, EffectPoint, Prediction, Progress, Summary, summary};
