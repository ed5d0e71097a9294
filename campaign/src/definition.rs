//! A campaign with every default resolved and every file hashed. Stored in databases.

use std::collections::BTreeMap;

use doe::Study;
use runner::{FileRef, InstanceRef, Target};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Definition {
    pub name: String,
    pub study: Study,
    pub target: Target,
    /// The training instances, then the test instances.
    pub instances: Vec<InstanceRef>,
    /// How often a run that crashes or times out is tried again.
    pub retries: u32,
    /// The file as the user wrote it, kept for the record.
    pub source: String,
}

/// A definition with the content of its files.
#[derive(Clone, Debug)]
pub struct Campaign {
    pub definition: Definition,
    /// By content hash.
    pub files: BTreeMap<String, Vec<u8>>,
    /// What the user should know about how the file was read.
    pub notes: Vec<String>,
}

impl Definition {
    pub fn files(&self) -> impl Iterator<Item = &FileRef> {
        let instances = self.instances.iter().filter_map(|instance| instance.file.as_ref());
        self.target.files().iter().chain(instances)
    }
}
