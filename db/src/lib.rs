//! The SQLite schema, its migrations and every query.
