//! Flags that several commands share.

use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Database {
    /// The SQLite database
    #[arg(id = "db", long = "db", value_name = "FILE", default_value = "orthotune.db")]
    pub path: PathBuf,
}
