//! `orthotune backup`.

use std::path::PathBuf;
use std::process::ExitCode;

use db::Reader;

use crate::runtime::block_on;
use crate::{exit, flags, output, signals};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  orthotune backup friday.db --db orthotune.db")]
pub struct Args {
    /// The copy to write
    file: PathBuf,
    /// Replace FILE if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    database: flags::Database,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    block_on(Reader::visit(&args.database.path, async |reader| {
        signals::survive_file_size_limit()?;
        let stop = signals::stop_requested()?;
        let bytes = tokio::select! {
            written = reader.backup(&args.file, args.force) => written?,
            () = stop => return Ok(exit::INTERRUPTED.into()),
        };
        let (from, to) = (args.database.path.display(), args.file.display());
        output::print(format!("copied {from} to {to} ({:.1} MB)\n", bytes as f64 / 1e6))?;
        Ok(ExitCode::SUCCESS)
    }))
}
