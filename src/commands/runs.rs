//! `orthotune runs`.

use std::process::ExitCode;

use db::Reader;
use db::browse::{Filter, Order, RunSheet, TypedFilter};

use super::query::Formatting;
use crate::runtime::block_on;
use crate::{flags, output};

const RUNS_PER_PAGE: u64 = 500;

#[derive(clap::Args)]
#[command(after_help = "\
Example:
  orthotune runs gasa --format csv > runs.csv
  orthotune runs gasa --status failed --factor npop=8 --factor 'pc<0.7'

A filter that is given twice admits either value.")]
pub struct Args {
    /// The campaign; may be left out when there is only one
    name: Option<String>,
    /// Only this phase: design, search, race or confirmation
    #[arg(long, value_delimiter = ',')]
    phase: Vec<String>,
    /// Only this instance
    #[arg(long, value_name = "NAME")]
    instance: Vec<String>,
    /// Only this status: ok, infeasible, crashed, timeout, abandoned, or failed for any but ok
    #[arg(long, value_delimiter = ',')]
    status: Vec<String>,
    /// Only runs with this factor value; != < <= > >= work too
    #[arg(long, visible_alias = "where", value_name = "NAME=VALUE")]
    factor: Vec<String>,
    /// Stop after this many runs
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    #[command(flatten)]
    formatting: Formatting,
    #[command(flatten)]
    database: flags::Database,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let typed = TypedFilter {
        phases: args.phase,
        statuses: args.status,
        instances: args.instance,
        factors: args.factor,
    };
    let limit = args.limit.unwrap_or(u64::MAX);
    block_on(Reader::visit(&args.database.path, async |reader| {
        let summary = reader.find(args.name.as_deref()).await?;
        let definition = reader.definition(summary.id).await?;
        let filter = Filter::new(&definition, &typed).map_err(anyhow::Error::msg)?;
        let mut cursor = reader.cursor(summary.id, filter, Order::From(0)).await?;
        let mut rows = RunSheet::new(&definition, args.formatting.format());
        while let wanted @ 1.. = RUNS_PER_PAGE.min(limit - rows.sheet.rows())
            && let Some(runs) = reader.next_runs(&mut cursor, wanted as usize).await?
        {
            runs.iter().for_each(|run| rows.push(run));
            rows.sheet.piece().map_or(Ok(()), output::print)?;
        }
        if rows.sheet.rows() == 0 && summary.done > 0 && limit > 0 {
            tracing::info!("none of the campaign's {} runs passes the filter", summary.done);
        }
        output::print(rows.sheet.finish())?;
        Ok(ExitCode::SUCCESS)
    }))
}
