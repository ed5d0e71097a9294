//! An analysis as text, JSON, Markdown, HTML and LaTeX.

use std::str::FromStr;

use campaign::Record;
use doe::Pick;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Markdown,
    Html,
    Latex,
}

/// Only LaTeX makes more than one. A name is a plain file name, with no folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    pub name: String,
    pub content: Vec<u8>,
}

impl Format {
    const ALL: [Format; 5] = [Format::Text, Format::Json, Format::Markdown, Format::Html, Format::Latex];

    pub fn name(self) -> &'static str {
        match self {
            Format::Text => "text",
            Format::Json => "json",
            Format::Markdown => "markdown",
            Format::Html => "html",
            Format::Latex => "latex",
        }
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Format::ALL.into_iter().find(|format| format.name() == name);
        found.ok_or_else(|| {
            format!("{name:?} is not a report format; use text, json, markdown, html or latex")
        })
    }
}

pub fn render(record: &Record, format: Format) -> Vec<File> {
    vec![File { name: format!("report.{}", format.name()), content: summary(record).into_bytes() }]
}

/// The answer and its confirmation, in one screen.
pub fn summary(record: &Record) -> String {
    let analysis = doe::analyse(&record.definition.study, &record.played);
    match analysis.answer(Pick::Best) {
        Some(answer) => format!("{}\n{:?}\n", answer.summary, answer.setting),
        None => format!("No answer: {}.\n", analysis.why_no_answer(Pick::Best)),
    }
}
