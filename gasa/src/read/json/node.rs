//! A JSON value that keeps repeated keys, so they can be refused, and stops at once at an overlong list.

use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use crate::MAX_REQUESTS;

/// The longest list of an instance or a plan has an entry for each node.
pub const MAX_ITEMS: usize = 2 * MAX_REQUESTS + 1;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Null,
    Truth(bool),
    Whole(i128),
    Real(f64),
    Text(String),
    List(Vec<Node>),
    Object(Vec<(String, Node)>),
}

impl Node {
    /// Numbers in quotes count, since spreadsheet converters write them so.
    pub fn number(&self) -> Option<f64> {
        match self {
            Node::Whole(number) => Some(*number as f64),
            Node::Real(number) => Some(*number),
            Node::Text(text) => text.trim().parse().ok(),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<String> {
        match self {
            Node::Text(text) => Some(text.clone()),
            Node::Whole(_) | Node::Real(_) | Node::Truth(_) => Some(self.to_string()),
            _ => None,
        }
    }
}

impl fmt::Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Node::Null => out.write_str("null"),
            Node::Truth(truth) => write!(out, "{truth}"),
            Node::Whole(number) => write!(out, "{number}"),
            Node::Real(number) => write!(out, "{number:?}"),
            Node::Text(text) => out.write_str(&text::quoted(text)),
            Node::List(_) => out.write_str("[...]"),
            Node::Object(_) => out.write_str("{...}"),
        }
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Node, D::Error> {
        input.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Node;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a value")
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Node, E> {
        Ok(Node::Truth(truth))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Node, E> {
        Ok(Node::Whole(number.into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Node, E> {
        Ok(Node::Whole(number.into()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Node, E> {
        Ok(Node::Real(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Node, A::Error> {
        let too_long = || format!("a list has more entries than the limit of {MAX_REQUESTS} requests allows");
        at_most(list, MAX_ITEMS, too_long).map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Node, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = object.next_entry()? {
            entries.push(entry);
        }
        Ok(Node::Object(entries))
    }
}

pub fn at_most<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
    mut list: A,
    most: usize,
    too_long: impl Fn() -> String,
) -> Result<Vec<T>, A::Error> {
    let mut items = Vec::new();
    while let Some(item) = list.next_element()? {
        if items.len() == most {
            return Err(A::Error::custom(too_long()));
        }
        items.push(item);
    }
    items.shrink_to_fit();
    Ok(items)
}
