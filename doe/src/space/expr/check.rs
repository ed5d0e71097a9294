//! Finds, before any run, the expressions that could only ever be missing: sums of text, and the like.

use super::tree::{Function, Node, Operator};
use crate::Value;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Truth,
    Number,
    Text,
    Any,
}

type KindOf<'a> = &'a dyn Fn(&str) -> Kind;

impl Kind {
    pub fn of(value: &Value) -> Kind {
        match value {
            Value::Bool(_) => Kind::Truth,
            Value::Int(_) | Value::Real(_) => Kind::Number,
            Value::Text(_) => Kind::Text,
        }
    }

    pub fn either(self, other: Kind) -> Kind {
        if self == other { self } else { Kind::Any }
    }
}

pub fn expect(node: &Node, wanted: Kind, kind_of: KindOf) -> Result<(), String> {
    suits(infer(node, kind_of)?, wanted, Some(node))
}

/// Truths and numbers stand for one another, as in R.
fn suits(found: Kind, wanted: Kind, node: Option<&Node>) -> Result<(), String> {
    if found != Kind::Text || wanted == Kind::Any {
        return Ok(());
    }
    let subject = match node {
        Some(Node::Name(name)) => name.clone(),
        Some(Node::Constant(value)) => format!("\"{value}\""),
        _ => "a value".to_owned(),
    };
    Err(match wanted {
        Kind::Truth => format!("{subject} is text, not a condition; compare it with `==`"),
        _ => format!("{subject} is text, not a number; convert it with as.numeric()"),
    })
}

fn infer(node: &Node, kind_of: KindOf) -> Result<Kind, String> {
    match node {
        Node::Constant(value) => Ok(Kind::of(value)),
        Node::Missing => Ok(Kind::Any),
        Node::Name(name) => Ok(kind_of(name)),
        Node::Not(inner) => expect(inner, Kind::Truth, kind_of).map(|()| Kind::Truth),
        Node::Negate(inner) => expect(inner, Kind::Number, kind_of).map(|()| Kind::Number),
        Node::List(_) | Node::Span(_) => {
            Err("a list can only follow `%in%`; use that to test for membership".into())
        }
        Node::Call(function, arguments) => infer_call(*function, arguments, kind_of),
        Node::Chain(first, rest) => {
            let (mut left, mut left_node) = (infer(first, kind_of)?, Some(&**first));
            for (operator, right) in rest {
                let (takes, gives) = match operator {
                    Operator::And | Operator::Or => (Kind::Truth, Kind::Truth),
                    _ if operator.compares() || *operator == Operator::In => (Kind::Any, Kind::Truth),
                    _ => (Kind::Number, Kind::Number),
                };
                suits(left, takes, left_node.take())?;
                match operator {
                    Operator::In => check_set(right, kind_of)?,
                    _ => expect(right, takes, kind_of)?,
                }
                left = gives;
            }
            Ok(left)
        }
    }
}

fn check_set(node: &Node, kind_of: KindOf) -> Result<(), String> {
    match node {
        Node::List(items) => items.iter().try_for_each(|item| check_set(item, kind_of)),
        Node::Span(ends) => ends.iter().try_for_each(|end| expect(end, Kind::Number, kind_of)),
        _ => expect(node, Kind::Any, kind_of),
    }
}

fn infer_call(function: Function, arguments: &[Node], kind_of: KindOf) -> Result<Kind, String> {
    let (takes, gives) = match function {
        Function::IfElse => {
            expect(&arguments[0], Kind::Truth, kind_of)?;
            return Ok(infer(&arguments[1], kind_of)?.either(infer(&arguments[2], kind_of)?));
        }
        Function::AsNumeric | Function::AsInteger => (Kind::Any, Kind::Number),
        Function::AsCharacter => (Kind::Any, Kind::Text),
        Function::IsMissing => (Kind::Any, Kind::Truth),
        Function::Xor => (Kind::Truth, Kind::Truth),
        _ => (Kind::Number, Kind::Number),
    };
    arguments.iter().try_for_each(|argument| expect(argument, takes, kind_of)).map(|()| gives)
}
