//! Orthogonal arrays, statistics and search, as pure functions.

mod round;
pub mod search;
pub mod space;
mod study;
mod value;

pub use round::{Block, Entry, Outcome, Phase, Played, Role, Round};
pub use space::{Bound, Domain, Expr, Factor, Space};
pub use study::{Goal, Scale, Study};
pub use value::{Setting, Value};
