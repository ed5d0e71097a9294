//! `orthotune worker`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;

use crate::flags::{self, Remote};
use crate::runtime::block_on;
use crate::signals;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  orthotune worker --connect 127.0.0.1:7117 --jobs 4\n  orthotune worker --join lab.db.join --exit-when-idle"
)]
pub struct Args {
    #[command(flatten)]
    remote: Remote,
    /// Runs at a time [default: the Slurm allocation's CPUs, or else the machine's]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(proto::MAX_SLOTS)))]
    jobs: Option<u32>,
    /// Execute the commands that campaigns name. Whoever may submit can then run anything as you
    #[arg(long)]
    allow_commands: bool,
    /// Leave after holding no run for this long [default: 10s]
    #[arg(long, value_name = "DURATION", num_args = 0..=1, default_missing_value = "10s", value_parser = flags::duration)]
    exit_when_idle: Option<Duration>,
    /// Fail after this long without a coordinator [default: never]
    #[arg(long, value_name = "DURATION", value_parser = flags::duration)]
    give_up_after: Option<Duration>,
    /// The folder for shipped files and scratch folders [default: a private one in $TMPDIR]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// What results call this worker [default: HOST:PID]
    #[arg(long)]
    name: Option<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let route = args.remote.route(proto::Access::Worker);
    let route = route.context("name the coordinator with --connect ADDR, --join FILE or ORTHOTUNE_JOIN")?;
    let config = worker::Config {
        name: args.name.unwrap_or_else(proto::process_name),
        slots: args.jobs.unwrap_or_else(worker::default_slots),
        allow_commands: args.allow_commands,
        cache: args.cache,
        exit_when_idle: args.exit_when_idle,
        give_up_after: args.give_up_after,
        embedded: false,
    };
    block_on(async { worker::work(route, config, signals::stop_requested()?).await })?;
    Ok(ExitCode::SUCCESS)
}
