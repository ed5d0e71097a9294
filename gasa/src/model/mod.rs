//! The problem and its answer, as plain data.

mod instance;
mod plan;

pub(crate) use instance::EARTH_RADIUS_KM;
pub use instance::{Depot, Instance, Place, Request};
pub use plan::{Action, Plan, Route, Stop};
