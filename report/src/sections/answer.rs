//! The answer in a sentence, with its setting.

use campaign::State;
use doe::analysis::{Confirmation, Verdict};
use doe::{Pick, Setting, Space};

use super::Subject;
use crate::document::{Block, Cell, Table, Tile, Tone, row};
use crate::words::{counted, grouped, interval, percent};

pub fn blocks(subject: &Subject) -> Vec<Block> {
    let analysis = &subject.analysis;
    let (Some(best), Some(confirmation)) = (analysis.answer(Pick::Best), &analysis.confirmation) else {
        return unanswered(subject);
    };
    let winner = &confirmation.contenders[confirmation.best];
    let tone = match winner.gain.as_ref().map(|gain| gain.verdict()) {
        _ if winner.failed > 0 => Tone::Doubtful,
        Some(Verdict::Better) => Tone::Good,
        Some(_) => Tone::Doubtful,
        None => Tone::Plain,
    };
    let mut blocks = vec![Block::Lead(best.summary.clone(), tone)];
    if subject.record.state != State::Finished {
        let state = subject.record.state.name();
        blocks.push(Block::Text(format!(
            "The campaign is {state}, and this answer is from its last confirmation."
        )));
    }
    blocks.extend(analysis.answer(Pick::Economical).map(|answer| Block::Text(answer.summary.clone())));
    blocks.push(Block::Tiles(tiles(subject, confirmation)));

    let setting = |entry: usize| &confirmation.contenders[entry].setting;
    let others = [("Economical", confirmation.economical), ("Baseline", confirmation.baseline)];
    let others = others
        .into_iter()
        .filter_map(|(name, entry)| Some((name, entry.filter(|&entry| entry != confirmation.best)?)));
    let columns = [("Best", confirmation.best)].into_iter().chain(others);
    let columns: Vec<(String, &Setting)> =
        columns.map(|(name, entry)| (name.to_owned(), setting(entry))).collect();
    blocks.push(settings("setting", "", &subject.study.space, &columns, Some(0)));
    blocks
}

/// Parameters down the side, and a column for each setting.
pub fn settings(
    id: &'static str,
    caption: &str,
    space: &Space,
    columns: &[(String, &Setting)],
    marked: Option<usize>,
) -> Block {
    let mut table = Table::new(id, caption, &["Parameter"]);
    table.header.extend(columns.iter().map(|(name, _)| name.clone()));
    table.word_columns = table.header.len();
    let mut names: Vec<&str> = space.names().collect();
    for name in columns.iter().flat_map(|(_, setting)| setting.keys()) {
        if !names.contains(&name.as_str()) {
            names.push(name);
        }
    }
    for name in
        names.into_iter().filter(|&name| columns.iter().any(|(_, setting)| setting.contains_key(name)))
    {
        let cell = |(column, (_, setting)): (usize, &(String, &Setting))| match setting.get(name) {
            Some(value) => Cell::from(value.legible()).marked(Some(column) == marked),
            None => Cell::from("(not set)"),
        };
        table.rows.push(row![name].into_iter().chain(columns.iter().enumerate().map(cell)).collect());
    }
    table.finish()
}

pub fn export_command(subject: &Subject) -> Option<Block> {
    let name = &subject.record.definition.name;
    let is_plain = name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "._-".contains(c));
    let name = if is_plain { name.clone() } else { format!("-- '{}'", name.replace('\'', r"'\''")) };
    let command = if is_plain {
        format!("orthotune export {name} -o best.toml")
    } else {
        format!("orthotune export -o best.toml {name}")
    };
    subject.analysis.answer(Pick::Best).map(|_| Block::Command(command))
}

fn unanswered(subject: &Subject) -> Vec<Block> {
    let reason = subject.analysis.why_no_answer(Pick::Best);
    let mut blocks = vec![Block::Lead(format!("There is no answer: {reason}."), Tone::Doubtful)];
    if subject.record.state != State::Finished {
        let (state, runs) = (subject.record.state.name(), counted(subject.runs().0, "run"));
        blocks.push(Block::Text(format!(
            "The campaign is {state} after {runs}, so any effects shown are provisional."
        )));
    }
    blocks
}

fn tiles(subject: &Subject, confirmation: &Confirmation) -> Vec<Tile> {
    let winner = &confirmation.contenders[confirmation.best];
    let mut tiles = Vec::new();
    if let Some(gain) = winner.gain.as_ref() {
        let note =
            interval(gain.overall, percent).map_or("no interval".to_owned(), |range| format!("95%: {range}"));
        tiles.push(Tile { label: "Gain over the baseline", value: percent(gain.overall.value), note });
        if let Some(test) = gain.on_test {
            let note =
                interval(test, percent).map_or("no interval".to_owned(), |range| format!("95%: {range}"));
            tiles.push(Tile { label: "On test instances", value: percent(test.value), note });
        }
    }
    if let Some((entry, saving)) =
        confirmation.economical.zip(confirmation.saving()).filter(|(_, saving)| *saving > 0.0)
    {
        let note =
            format!("for a loss of {}", percent(confirmation.contenders[entry].shortfall.value.max(0.0)));
        tiles.push(Tile { label: "Effort saved by economical", value: percent(saving), note });
    }
    let note = format!("for each of {}", counted(confirmation.contenders.len() as u64, "finalist"));
    tiles.push(Tile { label: "Confirmation runs", value: grouped(confirmation.runs as u64), note });
    let (finished, failed) = subject.runs();
    let note = if failed == 0 { "none failed".to_owned() } else { format!("{} failed", grouped(failed)) };
    tiles.push(Tile { label: "Runs in all", value: grouped(finished), note });
    tiles
}
