//! An analysis as text, JSON, Markdown, HTML and LaTeX.

mod advice;
mod document;
mod formats;
mod json;
mod plot;
mod sections;
pub mod words;
pub mod worksheet;

use std::str::FromStr;

use doe::{Analysis, Pick, Study};

pub use formats::html::PLOT_STYLE;
pub use formats::latex::LATEX_MARK;
use formats::terminal;
pub use sections::Subject;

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

impl Subject<'_> {
    pub fn render(&self, format: Format) -> Vec<File> {
        formats::files(format, || self.document(), || json::campaign(self))
    }

    /// The answer and its confirmation, in one screen.
    pub fn summary(&self) -> String {
        let brief = self.brief();
        format!("{}\n{}", terminal::heading(&brief), terminal::blocks(&brief.sections[0].blocks))
    }

    pub fn has_answer(&self) -> bool {
        self.analysis.answer(Pick::Best).is_some()
    }
}

/// The factors' effects so far as HTML figures, for a page that holds [`PLOT_STYLE`].
/// Empty until there is something to show.
pub fn effect_plots(study: &Study, analysis: &Analysis) -> String {
    sections::effect_figures(study, analysis)
        .iter()
        .map(|figure| plot::svg::figure(figure).into_string())
        .collect()
}
