//! `orthotune replay`.

mod stored;
mod verdict;

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, bail};
use db::Reader;
use runner::Runner;

use super::delete::consent;
use crate::runtime::block_on;
use crate::{exit, flags, output, signals};
use stored::Stored;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  orthotune replay 42

Exits with 1 when the run comes out differently.")]
pub struct Args {
    /// The run's number, as `orthotune runs` and the results view show it
    run: u64,
    /// Execute the campaign's command without asking. Use it only on a database you trust
    #[arg(long)]
    allow_commands: bool,
    #[command(flatten)]
    database: flags::Database,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let path = &args.database.path;
    let stored = block_on(Reader::visit(path, async |reader| Stored::load(reader, args.run).await))?;
    output::print(stored.description())?;
    if let Some(command) = stored.command() {
        write!(io::stderr(), "{command}")?;
        if !args.allow_commands {
            match consent::ask("Execute it, with all your rights?")? {
                Some(true) => {}
                Some(false) => bail!("the run was not repeated"),
                None => bail!(
                    "this run executes the command above; add --allow-commands if you trust the database"
                ),
            }
        }
    }
    block_on(async {
        let stop = signals::stop_requested()?;
        let cancel = Arc::new(AtomicBool::new(false));
        let on_signal = cancel.clone();
        tokio::spawn(async move {
            stop.await;
            on_signal.store(true, Ordering::Relaxed);
        });
        let folder = tempfile::Builder::new().permissions(Permissions::from_mode(0o700)).tempdir();
        let folder = folder.context("cannot make a folder for the run; set TMPDIR")?;
        Reader::visit(path, async |reader| stored.unpack(reader, folder.path()).await).await?;
        let runner = Runner::new(&folder.path().join("scratch"));
        let Some(repeated) = runner.run(&stored.job(folder.path()), &cancel) else {
            return Ok(exit::INTERRUPTED.into());
        };
        let (matches, words) = verdict::judge(&stored.definition.target, &stored.run.result, &repeated);
        output::print(words)?;
        Ok(if matches { ExitCode::SUCCESS } else { exit::NEGATIVE.into() })
    })
}
