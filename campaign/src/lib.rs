//! Campaign files in, parameter files out.

mod definition;
mod record;

pub use definition::{Campaign, Definition};
pub use record::{FailureGroup, Record, State};
