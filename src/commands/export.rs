//! `orthotune export`.

use std::path::PathBuf;
use std::process::ExitCode;

use proto::v1::ExportRequest;

use crate::output;
use crate::runtime::block_on;
use crate::source::Source;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  orthotune export gasa --pick economical -o params.toml")]
pub struct Args {
    /// The campaign; may be left out when there is only one
    name: Option<String>,
    /// The best setting, or the cheapest one that is nearly as good
    #[arg(long, default_value = "best", value_parser = ["best", "economical"])]
    pick: String,
    /// [default: what the ending of --output says, or else toml]
    #[arg(long, value_parser = ["toml", "json", "args", "irace", "yaml", "env"])]
    format: Option<String>,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let ending = args.output.as_ref().and_then(|path| path.extension()?.to_str()).map(str::to_lowercase);
    let implied = match ending.as_deref() {
        Some(format @ ("json" | "yaml" | "env")) => format,
        Some("yml") => "yaml",
        _ => "toml",
    };
    let format = args.format.unwrap_or_else(|| implied.to_owned());
    let text = block_on(args.source.export(ExportRequest {
        name: args.name.unwrap_or_default(),
        pick: args.pick,
        format,
    }))?;
    output::emit(args.output.as_deref(), text)?;
    Ok(ExitCode::SUCCESS)
}
