//! `orthotune delete`.

pub(super) mod consent;

use std::process::ExitCode;

use anyhow::{bail, ensure};
use db::{Reader, Store};
use report::words::counted;

use crate::runtime::block_on;
use crate::{exit, flags, output};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  orthotune delete first-try")]
pub struct Args {
    /// The campaign
    name: String,
    /// Do not ask
    #[arg(short, long)]
    yes: bool,
    #[command(flatten)]
    database: flags::Database,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let path = &args.database.path;
    block_on(async {
        // A reader first, because a store would create a database that is not there.
        let seen = Reader::visit(path, async |reader| reader.find(Some(&args.name)).await).await?;
        let what = format!("{} and its {}", text::quoted(&seen.name), counted(seen.done, "run"));
        if !args.yes {
            match consent::ask(&format!("Delete {what} from {}? This cannot be undone.", path.display()))? {
                Some(true) => {}
                Some(false) => {
                    tracing::info!("nothing was deleted");
                    return Ok(exit::NEGATIVE.into());
                }
                None => bail!("there is no terminal to ask at; add --yes to delete {what}"),
            }
        }
        let mut store = match Store::open(path).await {
            Err(db::Error::InUse { holder, .. }) => {
                bail!("a coordinator ({holder}) is using {}; stop it, then delete", path.display())
            }
            store => store?,
        };
        let deleted = async {
            let now = store.find(Some(&args.name)).await?;
            ensure!(now == seen, "{} changed meanwhile, so it is kept; try again", text::quoted(&seen.name));
            Ok(store.delete(now.id).await?)
        };
        let deleted = deleted.await;
        store.close().await;
        deleted?;
        output::print(format!("deleted {what}\n"))?;
        Ok(ExitCode::SUCCESS)
    })
}
