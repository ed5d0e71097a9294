//! Orthogonal arrays, statistics and search, as pure functions.

pub mod array;
mod error;
mod round;
pub mod search;
pub mod seeds;
pub mod space;
mod study;
mod value;

pub use error::Error;
pub use round::{Block, Entry, Outcome, Phase, Played, Role, Round};
pub use space::{Bound, Domain, Expr, Factor, Space};
pub use study::{Goal, Scale, Study};
pub use value::{Setting, Value};
