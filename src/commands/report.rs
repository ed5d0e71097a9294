//! `orthotune report`, and the output flags that it shares with `analyze`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use report::{File, Format};

use crate::output;
use crate::source::Source;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  orthotune report gasa --html report.html")]
pub struct Args {
    /// The campaign; may be left out when there is only one
    name: Option<String>,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    source: Source,
}

#[derive(clap::Args)]
pub struct Outputs {
    /// Print the report as JSON
    #[arg(long, conflicts_with = "markdown")]
    json: bool,
    /// Print the report as Markdown
    #[arg(long)]
    markdown: bool,
    /// Write the report as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write booktabs tables, TikZ figures and a report.tex that shows them
    #[arg(long, value_name = "DIR")]
    latex: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    args.outputs.write(|format| args.source.report(args.name.as_deref(), format))
}

impl Outputs {
    /// Prints the text report unless another is asked for.
    pub fn write(&self, render: impl Fn(Format) -> anyhow::Result<Vec<File>>) -> anyhow::Result<ExitCode> {
        let content = |format| {
            anyhow::Ok(render(format)?.into_iter().flat_map(|file| file.content).collect::<Vec<u8>>())
        };
        if let Some(page) = &self.html {
            output::emit(Some(page), content(Format::Html)?)?;
            if page != Path::new("-") {
                tracing::info!("wrote {}", page.display());
            }
        }
        if let Some(folder) = &self.latex {
            write_latex(folder, &render(Format::Latex)?)?;
        }
        let has_files = self.html.is_some() || self.latex.is_some();
        let printed =
            [(self.json, Format::Json), (self.markdown, Format::Markdown), (!has_files, Format::Text)];
        if let Some((_, format)) = printed.into_iter().find(|(is_wanted, _)| *is_wanted) {
            output::print(content(format)?)?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// The folder may be a paper's, so only files from an earlier report are replaced.
fn write_latex(folder: &Path, files: &[File]) -> anyhow::Result<()> {
    for file in files {
        let (name, path) = (Path::new(&file.name), folder.join(&file.name));
        anyhow::ensure!(
            name.file_name() == Some(name.as_os_str()),
            "the report names a file outside {}",
            folder.display()
        );
        anyhow::ensure!(
            !fs::read(&path).is_ok_and(|old| !old.starts_with(report::LATEX_MARK.as_bytes())),
            "{} was not written by orthotune; move it, or name another folder",
            path.display()
        );
    }
    fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
    files.iter().try_for_each(|file| output::write_file(&folder.join(&file.name), &file.content))?;
    tracing::info!("wrote {} files; {} shows them all", files.len(), folder.join("report.tex").display());
    Ok(())
}
