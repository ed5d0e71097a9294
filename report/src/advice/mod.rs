//! Warnings in plain words, each with what to try next.

mod campaign;
pub mod experiment;

use serde::Serialize;

use crate::document::{Block, Section};
pub use campaign::warnings as of_campaign;

#[derive(Clone, Debug, Serialize)]
pub struct Warning {
    /// Stable, for scripts.
    pub code: &'static str,
    pub message: String,
    pub advice: String,
}

impl Warning {
    pub(crate) fn new(code: &'static str, message: impl Into<String>, advice: impl Into<String>) -> Warning {
        Warning { code, message: message.into(), advice: advice.into() }
    }
}

pub fn section(warnings: Vec<Warning>) -> Option<Section> {
    (!warnings.is_empty()).then(|| Section {
        id: "warnings",
        title: "Warnings",
        blocks: vec![Block::Warnings(warnings)],
    })
}
