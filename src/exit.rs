//! The exit codes, and the last word on an error.

use std::io::{self, Write};
use std::process::ExitCode;

/// The command worked and its answer is no.
pub const NEGATIVE: u8 = 1;
pub const ERROR: u8 = 2;
pub const INTERRUPTED: u8 = 130;

pub fn explain(error: &anyhow::Error) -> ExitCode {
    // A reader that has seen enough, such as `head`, is no error.
    if error.is::<crate::output::Closed>() {
        return ExitCode::SUCCESS;
    }
    if crate::logging::is_json() {
        tracing::error!("{error:#}");
    } else {
        let _ = writeln!(io::stderr(), "error: {error:#}");
    }
    ExitCode::from(ERROR)
}
