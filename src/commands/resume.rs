//! `orthotune resume`.

use std::process::ExitCode;

use crate::steer::Steered;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  orthotune resume gasa --connect 127.0.0.1:7117")]
pub struct Args {
    #[command(flatten)]
    campaign: Steered,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    args.campaign.steer(async |client, name| Ok(client.resume(name).await?.into_inner()))
}
