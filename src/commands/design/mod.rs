//! `orthotune design`: checks a campaign and shows what it would run.

mod trial;

use std::path::PathBuf;
use std::process::ExitCode;

use campaign::Overrides;

use crate::output;

#[derive(clap::Args)]
#[command(after_help = "Example:
  orthotune design campaign.toml --try
  orthotune design factors.toml --csv > worksheet.csv")]
pub struct Args {
    /// A campaign file, or an irace scenario
    campaign: PathBuf,
    /// Make one run, which is not stored, to check the set-up
    #[arg(long = "try")]
    trial: bool,
    /// Write a worksheet to fill in and give to `analyze`; the campaign needs only [factors]
    #[arg(long, conflicts_with_all = ["trial", "budget"])]
    csv: bool,
    /// Use this seed in place of the campaign's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Use this budget of runs in place of the campaign's
    #[arg(long, value_name = "N")]
    budget: Option<u64>,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE", conflicts_with = "trial")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let overrides = Overrides { seed: args.seed, budget: args.budget, name: None };
    if args.csv {
        let (worksheet, notes) = campaign::worksheet(&args.campaign, &overrides)?;
        notes.iter().for_each(|note| tracing::info!("{note}"));
        output::emit(args.output.as_deref(), worksheet)?;
        return Ok(ExitCode::SUCCESS);
    }
    let campaign = campaign::load(&args.campaign, &overrides)?;
    campaign.notes.iter().for_each(|note| tracing::info!("{note}"));
    output::emit(args.output.as_deref(), campaign::outline(&campaign.definition)?)?;
    if args.trial { trial::make(campaign) } else { Ok(ExitCode::SUCCESS) }
}
