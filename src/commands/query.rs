//! `orthotune query`.

use std::io::{self, Read};
use std::process::ExitCode;

use anyhow::{Context, ensure};
use db::Reader;
use db::browse::{Format, QueryError};

use crate::runtime::block_on;
use crate::{flags, output};

const MAX_SQL_BYTES: u64 = 8 << 20;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  orthotune query \"SELECT setting ->> 'npop' AS npop, avg(value) FROM results GROUP BY 1\"

The views are results, campaigns, parameters, instances and retries.")]
pub struct Args {
    /// One statement that only reads, or - to take it from standard input
    #[arg(allow_hyphen_values = true)]
    sql: String,
    #[command(flatten)]
    formatting: Formatting,
    #[command(flatten)]
    database: flags::Database,
}

#[derive(clap::Args)]
pub(super) struct Formatting {
    /// How to write the rows: table, csv or json
    #[arg(long, default_value = "table")]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

impl Formatting {
    pub(super) fn format(&self) -> Format {
        if self.json { Format::Json } else { self.format }
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let sql = if args.sql == "-" { from_standard_input()? } else { args.sql };
    let format = args.formatting.format();
    block_on(Reader::visit(&args.database.path, async |reader| printed(reader, &sql, format).await))
}

pub(super) async fn printed(reader: &mut Reader, sql: &str, format: Format) -> anyhow::Result<ExitCode> {
    match reader.query(sql, format, &mut io::stdout()).await {
        Ok(()) => Ok(ExitCode::SUCCESS),
        Err(QueryError::Output(error)) => Err(output::stdout_error(error)),
        Err(error) => Err(error.into()),
    }
}

fn from_standard_input() -> anyhow::Result<String> {
    let mut bytes = Vec::new();
    io::stdin().take(MAX_SQL_BYTES + 1).read_to_end(&mut bytes).context("cannot read standard input")?;
    ensure!(bytes.len() as u64 <= MAX_SQL_BYTES, "the query is longer than 8 MiB; shorten it");
    Ok(text::decode(&bytes).context("standard input")?.text)
}
