//! The settings a study may try: factors, their conditions and what is forbidden.

use serde::{Deserialize, Serialize};

use crate::{Setting, Value};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Space {
    /// In the user's order.
    pub factors: Vec<Factor>,
    pub fixed: Setting,
    pub forbidden: Vec<Expr>,
    /// Decimal places kept of a real value, when the user asks for rounding.
    pub digits: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Factor {
    pub name: String,
    pub domain: Domain,
    pub when: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Domain {
    /// `ordered` says that neighbours in the list are alike.
    Levels {
        levels: Vec<Value>,
        ordered: bool,
    },
    Range {
        min: Bound,
        max: Bound,
        log: bool,
        integer: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Bound {
    Number(f64),
    Depends(Expr),
}

/// An expression over parameters, stored as its source text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expr(String);
