//! `orthotune solve`.

pub(super) mod instance;

use std::process::ExitCode;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args) -> anyhow::Result<ExitCode> {
    anyhow::bail!("`solve` is not built yet")
}
