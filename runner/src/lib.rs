//! Runs a target once: GASA or a command.

mod file;
mod outcome;
mod target;

pub use file::{FileRef, InstanceRef, content_hash};
pub use outcome::{RunResult, Status};
pub use target::{CommandTarget, Irace, Measure, Switch, Target, Template};
