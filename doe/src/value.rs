//! A parameter's value, and a setting of all parameters.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(String),
}

/// Every active parameter, the fixed ones included. An inactive parameter is absent.
pub type Setting = BTreeMap<String, Value>;

impl Value {
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Value::Int(number) => Some(number as f64),
            Value::Real(number) => Some(number),
            Value::Bool(_) | Value::Text(_) => None,
        }
    }

    /// Equality that takes 1 and 1.0 for the same number.
    pub fn same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Int(whole), Value::Real(real)) | (Value::Real(real), Value::Int(whole)) => {
                *whole as f64 == *real
            }
            _ => self == other,
        }
    }

    /// For a message or a list: text is quoted where it could not be told from its surroundings.
    pub fn legible(&self) -> String {
        let blends_in = |c: char| c.is_whitespace() || c.is_control() || c == ',';
        match self {
            Value::Text(text) if text.is_empty() || text.contains(blends_in) => format!("{text:?}"),
            _ => self.to_string(),
        }
    }
}

/// Numbers print exactly, with no exponent and no trailing zeros.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(value) => value.fmt(out),
            Value::Int(value) => value.fmt(out),
            Value::Real(value) => value.fmt(out),
            Value::Text(value) => value.fmt(out),
        }
    }
}
