//! The pages. maud escapes every value, so names and output stay text.
//!
//! The script keeps each element marked `data-live` up to date, finding it by its id.

mod campaign;
mod choices;
mod findings;
mod frame;
mod home;
mod progress;
mod runs;
mod workers;

pub use campaign::{analysis, campaign};
pub use choices::Choices;
pub use findings::findings;
pub use frame::{Refusal, sign_in};
pub use home::home;
pub use runs::runs;
