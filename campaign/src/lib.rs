//! Campaign files in, parameter files out.

mod definition;
mod differences;
mod export;
mod folder;
mod gasa_parameters;
mod irace;
mod limits;
mod load;
mod native;
mod outline;
mod record;
mod starter;
mod validate;
mod wording;

pub use definition::{Campaign, Definition};
pub use export::{ExportFormat, export};
pub use folder::BundledFile;
pub use load::{Overrides, load, load_bundle, preview, worksheet};
pub use outline::outline;
pub use record::{FailureGroup, Record, State};
pub use starter::Starter;
pub use text::Error;
