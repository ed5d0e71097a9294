//! Looking into a database: listing, querying, comparing, replaying, copying and the dashboard.

mod awkward;
mod compare;
mod dashboard;
mod housekeeping;
mod manual;
mod query;
mod replay;
mod runs;
#[path = "../support/mod.rs"]
mod support;
