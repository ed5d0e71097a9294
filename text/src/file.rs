//! Reads a file or a pipe, up to a limit. Errors name the path.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::{Decoded, Error, decode, suggest};

pub fn read(path: &Path, limit: u64) -> Result<Decoded, Error> {
    decode(&read_bytes(path, limit)?).map_err(|error| error.in_file(path.display()))
}

/// Refuses a file of more than `limit` bytes without reading it.
pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let problem = match read_at_most(path, limit) {
        Ok(Some(bytes)) => return Ok(bytes),
        Ok(None) => format!("the file is larger than the limit of {}", size(limit)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => match similar_name(path) {
            Some(name) => format!("no such file; did you mean {name}?"),
            None => "no such file".to_owned(),
        },
        Err(_) if path.is_dir() => "this is a folder; name a file".to_owned(),
        Err(error) => format!("cannot read the file: {error}"),
    };
    Err(Error::new(problem).in_file(path.display()))
}

fn read_at_most(path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    // A pipe has no length, so the read is bounded too.
    let length = if metadata.is_file() { metadata.len() } else { 0 };
    if length > limit {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

fn similar_name(path: &Path) -> Option<String> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = folder.read_dir().ok()?.take(1000).flatten();
    let mut names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    let wanted = path.file_name()?.to_str()?;
    let name = suggest(wanted, names.iter().map(String::as_str).filter(|name| *name != wanted))?;
    Some(path.with_file_name(name).display().to_string())
}

fn size(bytes: u64) -> String {
    match bytes {
        0..1024 => format!("{bytes} bytes"),
        1024..1_048_576 => format!("{} KiB", bytes >> 10),
        _ => format!("{} MiB", bytes >> 20),
    }
}
