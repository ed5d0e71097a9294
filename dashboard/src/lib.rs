//! A live, read-only web view of a database.
