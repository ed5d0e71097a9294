//! `[target]`: GASA, or a command.

use doe::Goal;
use gasa::ReadOptions;
use runner::Target;
use serde_json::Map;

use super::command::{self, Placeholder};
use super::document::Item;
use super::keys::{self, Table};
use super::shipment::Shipment;
use crate::Error;
use crate::load::Source;

const MAX_SECONDS: f64 = 365.0 * 86_400.0;

pub struct Declared {
    pub target: Target,
    pub goal: Goal,
    pub placeholders: Vec<Placeholder>,
    /// How GASA's instances are read: the keys of [`ReadOptions`] that were given.
    pub reading: Reading,
}

pub type Reading = Map<String, serde_json::Value>;

pub fn read(top: &Table, source: &mut Source, shipment: &mut Shipment) -> Result<Declared, Error> {
    const MEND: &str = "give it solver = \"gasa\", or command = [\"./program\", ...]";
    let item =
        top.get("target").ok_or_else(|| Error::new(format!("[target] is missing; add one and {MEND}")))?;
    let given =
        |key| item.entries().map(|entries| entries.iter().find(|entry| text::fold(&entry.key) == key));
    match (given("solver")?, given("command")?) {
        (Some(_), Some(command)) => {
            Err(Error::at(command.line, "[target] has a solver and a command; remove one"))
        }
        (Some(solver), None) => {
            solver.choice(&[("gasa", ())]).map_err(|_| solver.error(format!("is unknown; {MEND}")))?;
            gasa(&Table::open(item, "of [target] for GASA", &[keys::GASA, &ReadOptions::KEYS].concat())?)
        }
        (None, Some(_)) => {
            command::read(&Table::open(item, "of [target] for a command", keys::COMMAND)?, source, shipment)
        }
        (None, None) => {
            Table::open(item, "of [target]", &[keys::GASA, keys::COMMAND, &ReadOptions::KEYS].concat())?;
            Err(Error::at(item.line, format!("[target] names nothing to run; {MEND}")))
        }
    }
}

pub fn names_a_solver(top: &Table) -> bool {
    top.entries("target").unwrap_or_default().iter().any(|entry| text::fold(&entry.key) == "solver")
}

fn gasa(table: &Table) -> Result<Declared, Error> {
    let target = Target::Gasa {
        algorithm_version: gasa::solver::ALGORITHM_VERSION,
        work_limit: table.read("work_limit", |item| item.whole(1, i64::MAX))?,
        timeout_seconds: table.read("timeout", seconds)?,
    };
    Ok(Declared { target, goal: Goal::Maximize, placeholders: Vec::new(), reading: reading(table)? })
}

/// Each key is tried alone, so that an error has its line.
pub fn reading(table: &Table) -> Result<Reading, Error> {
    let mut reading = Map::new();
    for key in ReadOptions::KEYS {
        let Some(item) = table.get(key) else { continue };
        let value = match key {
            "vehicles" | "periods" => item.whole::<u32>(1, u32::MAX.into())?.into(),
            "depot" | "depot_hours" => item.to_json(),
            _ if item.number()? < 0.0 => return Err(item.error("is negative; use a number from 0 up")),
            _ => item.to_json(),
        };
        let alone = Map::from_iter([(key.to_owned(), value)]);
        options(alone.clone()).map_err(|problem| Error::at(item.line, format!("{key}: {problem}")))?;
        reading.extend(alone);
    }
    Ok(reading)
}

pub fn options(reading: Reading) -> Result<ReadOptions, String> {
    serde_json::from_value(reading.into()).map_err(|error| error.to_string())
}

/// A number of seconds, or text such as "10m" or "1h 30m".
pub fn seconds(item: &Item) -> Result<f64, Error> {
    let spoken = |text: &str| {
        let text = text.trim().to_lowercase();
        text.parse().ok().or(humantime::parse_duration(&text).ok().map(|span| span.as_secs_f64()))
    };
    let seconds = item.text().ok().and_then(spoken).or(item.number().ok());
    seconds.filter(|seconds| (0.001..=MAX_SECONDS).contains(seconds)).ok_or_else(|| {
        item.error("is not a time from a millisecond to a year; write it like \"90s\", \"10m\" or \"1h 30m\"")
    })
}
