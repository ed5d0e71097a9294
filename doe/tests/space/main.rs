//! The parameter space and its expressions.

mod expressions;
mod settings;

use orthotune_doe::{Setting, Value};

fn text(text: &str) -> Value {
    Value::Text(text.to_owned())
}

fn setting<const N: usize>(values: [(&str, Value); N]) -> Setting {
    values.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
