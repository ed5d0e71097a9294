//! The multi-period bid generation problem and its solver.

mod check;
mod model;
mod reach;
mod read;
pub mod solver;
mod validate;
mod write;

pub use check::{Broken, Totals, check, check_routes};
pub use model::{Action, Depot, Instance, Place, Plan, Request, Route, Stop};
pub use read::{Coordinates, Hours, ReadOptions, parse_instance};
pub use text::Error;
pub use validate::{MAX_FILE_BYTES, MAX_REQUESTS};
