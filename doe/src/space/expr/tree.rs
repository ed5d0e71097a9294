//! A parsed expression. Its depth is bounded by the parser, so walking it cannot overflow the stack.

use std::ops::RangeInclusive;

use crate::Value;

#[derive(Debug, PartialEq)]
pub enum Node {
    Constant(Value),
    Missing,
    Name(String),
    Not(Box<Node>),
    Negate(Box<Node>),
    /// Operators applied from left to right; flat, so that a long sum is not a deep tree.
    Chain(Box<Node>, Vec<(Operator, Node)>),
    Call(Function, Vec<Node>),
    List(Vec<Node>),
    /// `a:b`, the steps of one from a to b.
    Span(Box<[Node; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Quotient,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    AsNumeric,
    AsInteger,
    AsCharacter,
    IsMissing,
    IfElse,
    Xor,
    Min,
    Max,
    Round,
    Floor,
    Ceiling,
    Trunc,
    Abs,
    Sqrt,
    Exp,
    Log,
    Log2,
    Log10,
}

/// Each function's name and how many arguments it takes.
pub const FUNCTIONS: [(&str, Function, RangeInclusive<usize>); 18] = [
    ("as.numeric", Function::AsNumeric, 1..=1),
    ("as.integer", Function::AsInteger, 1..=1),
    ("as.character", Function::AsCharacter, 1..=1),
    ("is.na", Function::IsMissing, 1..=1),
    ("ifelse", Function::IfElse, 3..=3),
    ("xor", Function::Xor, 2..=2),
    ("min", Function::Min, 1..=usize::MAX),
    ("max", Function::Max, 1..=usize::MAX),
    ("round", Function::Round, 1..=2),
    ("floor", Function::Floor, 1..=1),
    ("ceiling", Function::Ceiling, 1..=1),
    ("trunc", Function::Trunc, 1..=1),
    ("abs", Function::Abs, 1..=1),
    ("sqrt", Function::Sqrt, 1..=1),
    ("exp", Function::Exp, 1..=1),
    ("log", Function::Log, 1..=1),
    ("log2", Function::Log2, 1..=1),
    ("log10", Function::Log10, 1..=1),
];

impl Operator {
    pub fn compares(self) -> bool {
        use Operator::*;
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }
}

impl Node {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        match self {
            Node::Constant(_) | Node::Missing | Node::Name(_) => {}
            Node::Not(inner) | Node::Negate(inner) => inner.walk(visit),
            Node::Chain(first, rest) => {
                first.walk(visit);
                rest.iter().for_each(|(_, node)| node.walk(visit));
            }
            Node::Call(_, nodes) | Node::List(nodes) => nodes.iter().for_each(|node| node.walk(visit)),
            Node::Span(ends) => ends.iter().for_each(|node| node.walk(visit)),
        }
    }
}
