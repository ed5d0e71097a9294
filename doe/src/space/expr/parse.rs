//! Builds the tree by precedence climbing, with R's precedence and a limit on nesting.

use std::iter::Peekable;

use super::lex::{Token, tokens};
use super::tree::{FUNCTIONS, Node, Operator};
use crate::Value;

const MAX_DEPTH: usize = 100;
const MAX_BYTES: usize = 1 << 16;

const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const SPAN: u8 = 8;
const SIGN: u8 = 9;

pub fn parse(source: &str) -> Result<Node, String> {
    if source.len() > MAX_BYTES {
        return Err(format!("the expression has {} bytes, over the limit of {MAX_BYTES}", source.len()));
    }
    let mut parser = Parser { tokens: tokens(source)?.into_iter().peekable(), depth: 0 };
    let root = parser.expression(0)?;
    match parser.tokens.next() {
        None => Ok(root),
        Some(token) => Err(format!("{token} is unexpected; an operator or a bracket is missing before it")),
    }
}

struct Parser {
    tokens: Peekable<std::vec::IntoIter<Token>>,
    depth: usize,
}

/// The operator, and how tightly it binds.
fn infix(token: &Token) -> Option<(Operator, u8)> {
    let spelling = match token {
        Token::Symbol(symbol) => symbol,
        Token::Word(word) => word.as_str(),
        _ => return None,
    };
    Some(match spelling {
        "|" | "||" | "or" => (Operator::Or, 1),
        "&" | "&&" | "and" => (Operator::And, 2),
        "==" => (Operator::Equal, COMPARISON),
        "!=" => (Operator::Unequal, COMPARISON),
        "<" => (Operator::Less, COMPARISON),
        "<=" => (Operator::AtMost, COMPARISON),
        ">" => (Operator::Greater, COMPARISON),
        ">=" => (Operator::AtLeast, COMPARISON),
        "in" | "not" => (Operator::In, COMPARISON),
        "+" => (Operator::Add, 5),
        "-" => (Operator::Subtract, 5),
        "*" => (Operator::Multiply, 6),
        "/" => (Operator::Divide, 6),
        "%in%" => (Operator::In, 7),
        "%%" => (Operator::Modulo, 7),
        "%/%" => (Operator::Quotient, 7),
        "^" | "**" => (Operator::Power, 10),
        _ => return None,
    })
}

fn chain(first: Node, rest: Vec<(Operator, Node)>) -> Node {
    if rest.is_empty() { first } else { Node::Chain(Box::new(first), rest) }
}

impl Parser {
    /// Reads operators that bind more tightly than `floor`.
    fn expression(&mut self, floor: u8) -> Result<Node, String> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(format!("the expression is nested over the limit of {MAX_DEPTH} deep; simplify it"));
        }
        let (mut first, mut rest) = (self.operand()?, Vec::new());
        let (mut compared, mut spanned) = (false, false);
        loop {
            if floor < SPAN && !spanned && self.take(":") {
                let ends = [chain(first, std::mem::take(&mut rest)), self.expression(SPAN)?];
                (first, spanned) = (Node::Span(Box::new(ends)), true);
                continue;
            }
            let Some((operator, power)) = self.tokens.peek().and_then(infix).filter(|found| found.1 > floor)
            else {
                break;
            };
            if power == COMPARISON && std::mem::replace(&mut compared, true) {
                return Err("comparisons cannot be chained; join them with `&`".to_owned());
            }
            let negated = self.take_word("not");
            if negated && !self.take_word("in") {
                return Err("`not` after a value must be followed by `in`".to_owned());
            } else if !negated {
                self.tokens.next();
            }
            // A power groups to the right, and its exponent may have a sign.
            rest.push((operator, self.expression(if operator == Operator::Power { SIGN } else { power })?));
            if negated {
                first = Node::Not(Box::new(chain(first, std::mem::take(&mut rest))));
            }
        }
        self.depth -= 1;
        Ok(chain(first, rest))
    }

    fn operand(&mut self) -> Result<Node, String> {
        Ok(match self.tokens.next().ok_or("the expression ends where a value should follow")? {
            Token::Number(number) => Node::Constant(Value::Real(number)),
            Token::Text(text) => Node::Constant(Value::Text(text)),
            Token::Quoted(name) => Node::Name(name),
            Token::Word(word) => self.word(word)?,
            Token::Symbol("!") => Node::Not(Box::new(self.expression(NOT)?)),
            Token::Symbol("-") => Node::Negate(Box::new(self.expression(SIGN)?)),
            Token::Symbol("+") => self.expression(SIGN)?,
            Token::Symbol("[") => Node::List(self.items("]")?),
            Token::Symbol("(") => {
                let mut items = self.items(")")?;
                if items.len() == 1 { items.remove(0) } else { Node::List(items) }
            }
            token => return Err(format!("{token} stands where a value should")),
        })
    }

    fn word(&mut self, word: String) -> Result<Node, String> {
        Ok(match word.as_str() {
            "TRUE" | "true" | "True" => Node::Constant(Value::Bool(true)),
            "FALSE" | "false" | "False" => Node::Constant(Value::Bool(false)),
            "NA" => Node::Missing,
            "not" => Node::Not(Box::new(self.expression(NOT)?)),
            "c" if self.take("(") => Node::List(self.items(")")?),
            _ if self.take("(") => self.call(&word)?,
            _ => Node::Name(word),
        })
    }

    fn call(&mut self, name: &str) -> Result<Node, String> {
        let Some((_, function, arity)) = FUNCTIONS.into_iter().find(|known| known.0 == name) else {
            let known = FUNCTIONS.map(|known| known.0).join(", ");
            return Err(format!("the function {name}() is not supported; those that are: c, {known}"));
        };
        let arguments = self.items(")")?;
        if !arity.contains(&arguments.len()) {
            return Err(format!(
                "{name}() cannot take {} arguments; give {}",
                arguments.len(),
                arity.start()
            ));
        }
        Ok(Node::Call(function, arguments))
    }

    fn items(&mut self, closing: &'static str) -> Result<Vec<Node>, String> {
        let mut items = Vec::new();
        while !self.take(closing) {
            items.push(self.expression(0)?);
            if !self.take(",") && self.tokens.peek() != Some(&Token::Symbol(closing)) {
                return Err(match self.tokens.peek() {
                    Some(token) => format!("{token} stands where an operator, `,` or `{closing}` should"),
                    None => format!("a closing `{closing}` is missing"),
                });
            }
        }
        Ok(items)
    }

    fn take(&mut self, symbol: &'static str) -> bool {
        self.tokens.next_if_eq(&Token::Symbol(symbol)).is_some()
    }

    fn take_word(&mut self, wanted: &str) -> bool {
        self.tokens.next_if(|token| matches!(token, Token::Word(word) if word == wanted)).is_some()
    }
}
