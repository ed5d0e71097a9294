//! The queries behind listing, searching and copying a database.
