//! The ways in. Whatever loads has passed every check, and does not depend on the working directory.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::folder::Folder;
use crate::limits::MAX_TEXT_BYTES;
use crate::{BundledFile, Campaign, Error, irace, native, outline};

/// What the command line says in place of the file.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub seed: Option<u64>,
    pub budget: Option<u64>,
    pub name: Option<String>,
}

/// A campaign file's text, with the folder that its paths start from.
pub(crate) struct Source<'a> {
    pub folder: Folder<'a>,
    /// The file, as messages name it.
    pub shown: String,
    pub stem: String,
    pub text: String,
    pub notes: Vec<String>,
    /// The campaign is only to be looked at, never run.
    is_preview: bool,
}

/// Reads a TOML campaign or an irace scenario, or the one in a folder.
pub fn load(path: &Path, overrides: &Overrides) -> Result<Campaign, Error> {
    read_file(path, overrides, false)
}

/// The [`outline`](crate::outline) of a campaign, and the notes on it. An irace scenario can be looked at
/// before its `execDir` and its folders of instances exist.
pub fn preview(path: &Path, overrides: &Overrides) -> Result<(String, Vec<String>), Error> {
    let campaign = read_file(path, overrides, true)?;
    Ok((outline::outline(&campaign.definition)?, campaign.notes))
}

fn read_file(path: &Path, overrides: &Overrides, is_preview: bool) -> Result<Campaign, Error> {
    let path = file_at(path)?;
    let source = Source { is_preview, ..Source::on_disk(&path)? };
    let read = if is_toml(&path, &source.text) { native::read } else { irace::read };
    read(source, overrides).map_err(|error| error.in_file(path.display()))
}

/// Reads a TOML campaign whose files all come from the map. The disk is never touched.
pub fn load_bundle(
    file_name: &str,
    files: &BTreeMap<String, BundledFile>,
    overrides: &Overrides,
) -> Result<Campaign, Error> {
    let shown = text::printable(file_name);
    let (folder, name) = Folder::in_bundle(file_name, files);
    let decoded = folder.read_text(name)?;
    let source = Source::new(folder, &shown, decoded);
    if !is_toml(Path::new(file_name), &source.text) {
        let problem =
            "only a TOML campaign can be sent as files; submit an irace scenario with `orthotune submit`";
        return Err(Error::new(problem).in_file(shown));
    }
    native::read(source, overrides).map_err(|error| error.in_file(shown))
}

/// The array of a TOML campaign as CSV, with empty columns for the responses. It needs only `[factors]`.
pub fn worksheet(path: &Path, overrides: &Overrides) -> Result<(String, Vec<String>), Error> {
    let path = file_at(path)?;
    let source = Source::on_disk(&path)?;
    let design = match is_toml(&path, &source.text) {
        true => native::read_design(&source.text, overrides),
        false => Err(Error::new(
            "a worksheet needs a TOML campaign with [factors]; this reads as an irace scenario",
        )),
    };
    let (study, layout) = design.map_err(|error| error.in_file(path.display()))?;
    Ok((outline::worksheet(&study, &layout), [source.notes, layout.notes].concat()))
}

fn file_at(path: &Path) -> Result<PathBuf, Error> {
    if !path.is_dir() {
        return Ok(path.to_owned());
    }
    let usual = ["campaign.toml", "scenario.txt"].map(|name| path.join(name));
    usual.into_iter().find(|file| file.is_file()).ok_or_else(|| {
        Error::new("this folder has no campaign.toml or scenario.txt; name the file").in_file(path.display())
    })
}

/// No line of R opens with a bracket, and every campaign has a `[factors]` in some form.
fn is_toml(path: &Path, text: &str) -> bool {
    let is_table = |line: &str| {
        let key = line.split(['=', '.']).next().unwrap_or_default();
        line.starts_with('[') || key.trim().eq_ignore_ascii_case("factors")
    };
    let names_irace_sections =
        |line: &str| ["[forbidden]", "[global]"].iter().any(|name| line.starts_with(name));
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || text.lines().map(str::trim).any(|line| is_table(line) && !names_irace_sections(line))
}

impl<'a> Source<'a> {
    fn on_disk(path: &Path) -> Result<Source<'a>, Error> {
        let decoded = text::read(path, MAX_TEXT_BYTES)?;
        let folder = Folder::around(path)?;
        Ok(Source::new(folder, &path.to_string_lossy(), decoded))
    }

    fn new(folder: Folder<'a>, shown: &str, decoded: text::Decoded) -> Source<'a> {
        Source {
            folder,
            shown: shown.to_owned(),
            stem: Path::new(shown).file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            text: decoded.text,
            notes: decoded.note.map(|note| format!("{shown}: {note}")).into_iter().collect(),
            is_preview: false,
        }
    }

    /// An error about what only a run needs, which a preview turns into a note.
    pub fn lacks(&mut self, error: Error) -> Result<(), Error> {
        if !self.is_preview {
            return Err(error);
        }
        self.notes.push(format!("not ready to run: {}", error.in_file(&self.shown)));
        Ok(())
    }

    pub fn note(&mut self, line: usize, note: impl std::fmt::Display) {
        self.notes.push(format!("{}:{line}: {note}", self.shown));
    }
}
