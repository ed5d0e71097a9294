//! The multi-period bid generation problem and its solver.

mod model;
pub mod solver;

pub use model::{Action, Depot, Instance, Place, Plan, Request, Route, Stop};
