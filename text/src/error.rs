//! What is wrong with a file, and where.

use std::fmt;

/// Shown as `file:line: problem`, less the parts that are unknown.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub file: Option<String>,
    pub line: Option<usize>,
    pub problem: String,
}

impl Error {
    pub fn new(problem: impl Into<String>) -> Error {
        Error { file: None, line: None, problem: problem.into() }
    }

    pub fn at(line: usize, problem: impl Into<String>) -> Error {
        Error { line: Some(line), ..Error::new(problem) }
    }

    /// Names the file, unless one is named already.
    pub fn in_file(mut self, name: impl fmt::Display) -> Error {
        self.file.get_or_insert_with(|| name.to_string());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(out, "{file}:{line}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, Some(line)) => write!(out, "line {line}: ")?,
            (None, None) => {}
        }
        out.write_str(&self.problem)
    }
}

impl std::error::Error for Error {}
