//! docs/database.md, and the small campaign that its examples read.
#![allow(dead_code)]

use crate::support::Lab;

pub const MANUAL: &str = include_str!("../../docs/database.md");

pub fn examples(language: &str) -> Vec<&'static str> {
    let blocks = MANUAL.split("```").skip(1).step_by(2);
    blocks.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// A finished campaign named gasa, on the instance week.json.
pub fn lab() -> Lab {
    let lab = Lab::new();
    lab.ok(&["generate", "6-3-3", "-o", "week.json"]);
    lab.write(
        "gasa.toml",
        "instances = ['week.json']\nreplicates = 1\nconfirmation_replicates = 2\n[target]\nsolver = 'gasa'\n\
         [factors]\nnpop = [2, 4]\n[fixed]\nnit = 2\nsa_iterations = 5\n",
    );
    lab.ok(&["run", "gasa.toml"]);
    lab
}
