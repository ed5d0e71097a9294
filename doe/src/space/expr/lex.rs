//! Splits an expression into tokens.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(f64),
    Text(String),
    Word(String),
    /// A name in backticks, which is never a keyword.
    Quoted(String),
    Symbol(&'static str),
}

/// Longer symbols come before their beginnings.
const SYMBOLS: [&str; 26] = [
    "%in%", "%/%", "%%", "&&", "||", "==", "!=", "<=", ">=", "**", "&", "|", "<", ">", "!", "+", "-", "*",
    "/", "^", ":", "(", ")", "[", "]", ",",
];

pub fn tokens(source: &str) -> Result<Vec<Token>, String> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
        let (token, after) = if starts_with_digit(rest.strip_prefix('.').unwrap_or(rest)) {
            number(rest)?
        } else if is_name_part(first) {
            let (word, after) = split_while(rest, is_name_part);
            (Token::Word(word.to_owned()), after)
        } else if matches!(first, '"' | '\'' | '`') {
            let (text, after) = quoted(&rest[1..], first)?;
            (if first == '`' { Token::Quoted(text) } else { Token::Text(text) }, after)
        } else if rest.starts_with("<-") {
            return Err("`<-` is an assignment; to compare with a negative number write `< -`".to_owned());
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            (Token::Symbol(symbol), &rest[symbol.len()..])
        } else {
            return Err(match first {
                '=' => "a single `=` does not compare; write `==`".to_owned(),
                '%' => "the operators with `%` are %in%, %% and %/%".to_owned(),
                '“' | '”' | '‘' | '’' => format!("{first} is a typographic quote; use \" or '"),
                _ => format!("{first:?} has no meaning in an expression"),
            });
        };
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(tokens)
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || c == '.' || c == '_'
}

fn split_while(text: &str, keep: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !keep(c)).unwrap_or(text.len()))
}

fn number(text: &str) -> Result<(Token, &str), String> {
    let (mut word, mut after) = split_while(text, is_name_part);
    if word.ends_with(['e', 'E']) && after.starts_with(['+', '-']) {
        let (exponent, _) = split_while(&after[1..], is_name_part);
        (word, after) = text.split_at(word.len() + 1 + exponent.len());
    }
    // R marks an integer with L.
    match word.strip_suffix('L').unwrap_or(word).parse::<f64>() {
        Ok(number) if number.is_finite() => Ok((Token::Number(number), after)),
        _ => Err(format!("{word} is not a number; put text in quotes, and an unusual name in backticks")),
    }
}

fn quoted(text: &str, quote: char) -> Result<(String, &str), String> {
    let mut content = String::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match c {
            _ if c == quote => return Ok((content, chars.as_str())),
            '\\' => content.push(match chars.next() {
                Some('n') => '\n',
                Some('t') => '\t',
                Some(escaped @ ('\\' | '"' | '\'' | '`' | ' ')) => escaped,
                Some(other) => return Err(format!("\\{other} is not an escape; write \\\\ for a backslash")),
                None => break,
            }),
            _ => content.push(c),
        }
    }
    Err(format!("a {quote} is never closed"))
}

impl fmt::Display for Token {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Number(number) => number.fmt(out),
            Token::Text(text) => write!(out, "{text:?}"),
            Token::Word(word) | Token::Quoted(word) => write!(out, "`{word}`"),
            Token::Symbol(symbol) => write!(out, "`{symbol}`"),
        }
    }
}
