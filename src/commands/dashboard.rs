//! `orthotune dashboard`.

use std::process::ExitCode;

use db::Reader;

use crate::runtime::block_on;
use crate::{flags, signals};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  orthotune dashboard --db orthotune.db")]
pub struct Args {
    #[command(flatten)]
    database: flags::Database,
    /// Where to serve the page. Any but a loopback address needs a token
    #[arg(long, visible_alias = "listen", value_name = "ADDR", default_value = "127.0.0.1:7118")]
    http: String,
    /// Need the token on a loopback address too, to keep this machine's other users out
    #[arg(long)]
    require_token: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    block_on(async {
        let stop = signals::stop_requested()?;
        match Reader::open(&args.database.path).await {
            Ok(reader) => reader.close().await,
            Err(db::Error::NoCampaigns) => {}
            Err(error) => return Err(error.into()),
        }
        let dashboard = dashboard::start(&args.database.path, &args.http, args.require_token).await?;
        stop.await;
        dashboard.stop().await;
        Ok(ExitCode::SUCCESS)
    })
}
