//! `orthotune campaigns`.

use std::process::ExitCode;

use db::Reader;
use db::browse::Format;

use super::query::{Formatting, printed};
use crate::flags;
use crate::runtime::block_on;

const COLUMNS: &str = "name, state, phase, rounds, planned, done, failed";
const FOR_PEOPLE: &str =
    "round(seconds, 1) AS seconds, strftime('%Y-%m-%d %H:%M', created_at, 'localtime') AS created";
const FOR_PROGRAMS: &str = "seconds, created_at, finished_at, reason";

#[derive(clap::Args)]
#[command(after_help = "Example:\n  orthotune campaigns --db orthotune.db")]
pub struct Args {
    #[command(flatten)]
    formatting: Formatting,
    #[command(flatten)]
    database: flags::Database,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let format = args.formatting.format();
    let more = if format == Format::Table { FOR_PEOPLE } else { FOR_PROGRAMS };
    let sql = format!("SELECT {COLUMNS}, {more} FROM campaigns ORDER BY created_at");
    block_on(Reader::visit(&args.database.path, async |reader| printed(reader, &sql, format).await))
}
