//! Reads the response or the effort from a program's output. The last occurrence counts.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Regex, RegexBuilder};
use serde_json::{Deserializer, Value};

use super::number;
use crate::{Invalid, Measure};

pub(crate) enum Reader {
    LastNumber,
    Regex(Regex),
    Json(String),
    CpuTime,
    IraceCost,
    IraceTime,
}

impl Reader {
    pub fn new(measure: &Measure) -> Result<Reader, Invalid> {
        match measure {
            Measure::LastNumber => Ok(Reader::LastNumber),
            Measure::CpuTime => Ok(Reader::CpuTime),
            Measure::Json(path) if path.is_empty() => {
                Err(Invalid(r#"the JSON field has no name; give one, such as "result.cost""#.into()))
            }
            Measure::Json(path) => Ok(Reader::Json(path.clone())),
            Measure::Regex(pattern) => {
                let regex = RegexBuilder::new(pattern).multi_line(true).crlf(true).build();
                regex.map(Reader::Regex).map_err(|error| {
                    let error = error.to_string();
                    let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
                    Invalid(format!("'{pattern}' is not a regex ({cause}); write it as in 'cost: (\\S+)'"))
                })
            }
        }
    }

    /// `None` when `output` has no occurrence; an error when the last one is not a number.
    pub fn find(&self, output: &[u8]) -> Option<Result<f64, String>> {
        let text = String::from_utf8_lossy(output);
        let text = without_colours(&text);
        match self {
            Reader::LastNumber => number::last(&text).map(Ok),
            Reader::Regex(regex) => regex.captures_iter(&text).last().map(|groups| {
                let group = groups.iter().skip(1).flatten().next();
                as_number(group.map_or(&groups[0], |group| group.as_str()))
            }),
            Reader::Json(path) => last_field(&text, path).map(|field| match field {
                Value::Null => Ok(f64::INFINITY),
                Value::String(text) => as_number(&text),
                other => other.as_f64().map_or_else(|| as_number(&other.to_string()), Ok),
            }),
            Reader::CpuTime => None,
            Reader::IraceCost => irace_numbers(&text)?.first().copied().map(Ok),
            Reader::IraceTime => irace_numbers(&text)?.get(1).copied().map(Ok),
        }
    }

    /// What is wrong when [`Reader::find`] finds nothing.
    pub fn missing(&self) -> String {
        match self {
            Reader::Regex(regex) => format!("nothing on standard output matches '{regex}'"),
            Reader::Json(path) => format!("standard output holds no JSON with the field {path:?}"),
            Reader::IraceCost => "the runner's output does not end with `cost` or `cost time`".into(),
            _ => "standard output holds no number".into(),
        }
    }
}

fn as_number(text: &str) -> Result<f64, String> {
    let number = number::whole(text.trim_end_matches('.'));
    number.ok_or_else(|| format!("the output gives \"{text:.80}\" where a number should be"))
}

/// The digits of a terminal's escape codes would pass for numbers.
fn without_colours(text: &str) -> Cow<'_, str> {
    static ESCAPE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\x1b(\[[0-?]*[ -/]*[@-~]|\(B)").expect("a valid regex"));
    if text.contains('\x1b') { ESCAPE.replace_all(text, "") } else { Cow::Borrowed(text) }
}

/// The whole output as irace reads it, or else its last line, so that a stray warning is harmless.
fn irace_numbers(text: &str) -> Option<Vec<f64>> {
    let numbers = |text: &str| {
        let numbers: Vec<f64> = text.split_whitespace().map(number::whole).take(3).collect::<Option<_>>()?;
        matches!(numbers.len(), 1 | 2).then_some(numbers)
    };
    numbers(text).or_else(|| numbers(text.trim_end().lines().last()?))
}

fn last_field(text: &str, path: &str) -> Option<Value> {
    // Python writes these bare words, which JSON lacks.
    static NOT_FINITE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"([:,\[]\s*)(NaN|-?Infinity)(\s*[,}\]])").expect("a valid regex"));
    let mut text = Cow::Borrowed(text);
    if text.contains("NaN") || text.contains("Infinity") {
        // Neighbours in a list share a comma, so one pass mends only every other one.
        for _ in 0..2 {
            text = Cow::Owned(NOT_FINITE.replace_all(&text, r#"$1"$2"$3"#).into_owned());
        }
    }
    let (mut rest, mut found) = (&*text, None);
    while let Some(line) = rest.split_inclusive('\n').next() {
        let starts = [line.find(['[', '{']), line.find('{')];
        let document = starts.into_iter().flatten().find_map(|start| {
            let mut documents = Deserializer::from_str(&rest[start..]).into_iter::<Value>();
            Some((documents.next()?.ok()?, start + documents.byte_offset()))
        });
        found = document.as_ref().and_then(|(document, _)| field(document, path)).cloned().or(found);
        rest = &rest[document.map_or(line.len(), |(_, end)| end)..];
    }
    found
}

/// Follows a dotted path through objects and lists. A key may itself hold dots.
fn field<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    let child = |key: &str| value.get(key).or_else(|| value.get(key.parse::<usize>().ok()?));
    let mut splits = path.match_indices('.').map(|(dot, _)| (&path[..dot], &path[dot + 1..]));
    child(path).or_else(|| splits.find_map(|(key, rest)| field(child(key)?, rest)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(measure: Measure, output: &str) -> Option<Result<f64, String>> {
        Reader::new(&measure).unwrap().find(output.as_bytes())
    }

    #[test]
    fn colours_and_bytes_that_are_not_text_are_passed_over() {
        assert_eq!(Reader::LastNumber.find(b"\xff\xfe \x1b[1;32m17\x1b[0m\n"), Some(Ok(17.0)));
    }

    #[test]
    fn a_regex_gives_the_group_of_its_last_match() {
        let cost = || Measure::Regex(r"^cost: (\S+)$".into());
        assert_eq!(find(cost(), "cost: 5\r\ncost: 3\r\ntime: 9\r\n"), Some(Ok(3.0)));
        assert_eq!(find(cost(), "time: 9"), None);
        assert!(find(cost(), "cost: 5\ncost: none").unwrap().unwrap_err().contains("\"none\""));
    }

    #[test]
    fn a_json_field_is_found_among_log_lines() {
        let output =
            "[info] {\"r\": {\"c\": [9]}}\n{oops\n{\n \"r\": {\n  \"c\": [4.5]\n }\n}\n{\"t\": 1}\nbye";
        assert_eq!(find(Measure::Json("r.c.0".into()), output), Some(Ok(4.5)));
        assert_eq!(find(Measure::Json("c.0".into()), output), None);
    }

    #[test]
    fn pythons_json_with_nan_elsewhere_is_read() {
        let output = r#"{"gaps": [NaN, NaN, -Infinity], "val.loss": "0.5"}"#;
        assert_eq!(find(Measure::Json("val.loss".into()), output), Some(Ok(0.5)));
    }

    #[test]
    fn an_irace_runner_prints_the_cost_before_the_time() {
        for output in ["12.5 3\n", "12.5\n3\n", "warning 7\n12.5 3\n\n"] {
            let read = |reader: Reader| reader.find(output.as_bytes());
            assert_eq!((read(Reader::IraceCost), read(Reader::IraceTime)), (Some(Ok(12.5)), Some(Ok(3.0))));
        }
        assert_eq!(Reader::IraceCost.find(b"error in line 3\n"), None);
    }
}
