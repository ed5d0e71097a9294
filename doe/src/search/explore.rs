//! Lays out one search round: an orthogonal array over the factors' windows, crossed with fresh blocks.

use std::collections::{BTreeMap, BTreeSet};

use super::budget::{Plan, Shape};
use super::cube::{Axis, Cube, Point};
use super::model::Model;
use super::window::Window;
use super::{Turn, knob};
use crate::seeds::Generator;
use crate::{Entry, Error, Phase, Played, Role, Round, Setting};

/// Each attempt at a round that has something new to run triples the slack of the windows.
const ATTEMPTS: usize = 12;
/// Assignments of factors to columns that are tried, to find one with few forbidden rows.
const SHUFFLES: usize = 6;

/// A round of at most `runs` runs, or None if nothing is left to try.
pub fn round(turn: &Turn, plan: &Plan, runs: usize) -> Result<Option<Round>, Error> {
    let (study, cube) = (turn.study, turn.cube);
    let mut generator = turn.generator();
    let model = Model::fit(study, cube, turn.played);
    let leader = match &model {
        Some(model) => Some(model.leader()),
        None if turn.played.is_empty() => None,
        None => cube.draw(&mut generator, 100),
    };
    let leader = leader.unwrap_or_else(|| cube.anchor.clone());
    let rows = plan.shape.rows()?;
    let width = plan.width.min(runs);
    let most_blocks = if study.deterministic { study.instances.max(1) as usize } else { usize::MAX };
    let arrays = arrays_a_round(cube, plan.shape, width / rows.len(), most_blocks);
    
    let mut slack = model.as_ref().map_or(0.0, |model| {
        let noise = model.surface.noise / libm::pow((width / rows.len() / arrays) as f64, knob!("NPOW", 0.7));
        knob!("SLACK", 0.8) * libm::pow(knob!("COOL", 0.2), turn.progress()) * noise.sqrt()
            * libm::pow(f64::min(7.0 / cube.axes.len() as f64, 1.0), knob!("DPOW", 0.5))
    });
    for attempt in 0..ATTEMPTS {
        let window = |factor: usize| match &model {
            Some(model) if attempt < ATTEMPTS / 2 => {
                Window::around(model, &leader, factor, slack, knob!("KAPPA", 1.1) * libm::pow(knob!("KCOOL", 0.5), turn.progress()), &mut generator)
            }
            _ => Window::whole(cube, factor, leader.unit[factor], &mut generator),
        };
        let mut windows: Vec<Window> = (0..cube.axes.len()).map(window).collect();
        let mut entries = Entries::default();
        for _ in 0..arrays {
            let points = fill(cube, &leader, &rows, &mut windows, &mut generator);
            points.iter().for_each(|point| entries.add(cube.space.decode(&point.unit), None));
        }
        if turn.played.is_empty() {
            let room = runs.min(entries.list.len() + (runs / 3).max(1));
            let baseline = study.baseline.iter().filter(|baseline| cube.locate(baseline).is_some());
            let given = study.starting.iter().map(|start| (start, Role::Finalist));
            for (setting, role) in given.chain(baseline.map(|baseline| (baseline, Role::Baseline))) {
                entries.make_room(room);
                entries.add(setting.clone(), Some(role));
            }
            entries.list.truncate(room);
        }
        let count = (width / entries.list.len()).clamp(1, most_blocks);
        let skipped = if study.deterministic { attempt * count } else { 0 };
        let mut round =
            Round { phase: Phase::Search, entries: entries.list, blocks: turn.blocks(skipped, count) };
        if study.deterministic { leave_out_known(&mut round, turn.played); }
        let wanted = if study.deterministic { (rows.len() / 2).saturating_sub(attempt).max(1) } else { 2 };
        if round.entries.len() >= wanted {
            return Ok(Some(round));
        }
        slack *= 3.0;
    }
    Ok(None)
}

/// A round that has room for several arrays repeats one on more blocks. It takes different ones only
/// when it runs out of blocks, or when a category has more levels than a few rounds could try.
fn arrays_a_round(cube: &Cube, shape: Shape, room: usize, most_blocks: usize) -> usize {
    let levels = |axis: &Axis| if let Axis::Category(levels) = axis { *levels } else { 0 };
    let for_levels = cube.axes.iter().map(levels).max().unwrap_or(0) / (3 * shape.first_levels);
    for_levels.max(room / most_blocks).clamp(1, room)
}

/// The rows of one array. Factors that get no column stay at the leader's value.
fn fill(
    cube: &Cube,
    leader: &Point,
    rows: &[Vec<usize>],
    windows: &mut [Window],
    generator: &mut Generator,
) -> Vec<Point> {
    let columns = rows[0].len();
    let widths: Vec<usize> =
        (0..columns).map(|column| 1 + rows.iter().map(|row| row[column]).max().unwrap_or(0)).collect();
    let mut factors: Vec<usize> = (0..windows.len()).collect();
    factors.sort_by(|&left, &right| windows[right].need.total_cmp(&windows[left].need));
    let is_wide = |factor: &usize| matches!(cube.axes[*factor], Axis::Category(levels) if levels > widths[1]);
    let widest = factors.iter().position(is_wide).filter(|_| widths[0] > widths[1]);
    factors[..=widest.unwrap_or(0)].rotate_right(1);
    factors.truncate(columns);
    let levels = factors.iter().zip(&widths);
    let levels: Vec<Vec<f64>> = levels
        .map(|(&factor, &width)| windows[factor].levels(&cube.axes[factor], width, generator))
        .collect();
    let mut best: Option<(usize, Vec<Result<Point, Vec<f64>>>)> = None;
    for _ in 0..SHUFFLES {
        let mut seats: Vec<usize> = (0..columns).collect();
        generator.shuffle(&mut seats[usize::from(widths[0] > widths[1])..]);
        // Levels are dealt at random, except that one row gets every centre and so is the leader.
        let leading = &rows[generator.below(rows.len())];
        let mut units = vec![leader.unit.clone(); rows.len()];
        for ((&factor, &column), levels) in factors.iter().zip(&seats).zip(&levels) {
            let mut levels = levels.clone();
            generator.shuffle(&mut levels[1..]);
            levels.swap(0, leading[column]);
            units.iter_mut().zip(rows).for_each(|(unit, row)| unit[factor] = levels[row[column]]);
        }
        let points: Vec<_> = units.into_iter().map(|unit| cube.settle(unit.clone()).ok_or(unit)).collect();
        let forbidden = points.iter().filter(|point| point.is_err()).count();
        if best.as_ref().is_none_or(|best| forbidden < best.0) {
            best = Some((forbidden, points));
        }
        if forbidden == 0 {
            break;
        }
    }
    let points = best.into_iter().flat_map(|best| best.1);
    points.map(|point| point.unwrap_or_else(|unit| mend(cube, leader, unit, generator))).collect()
}

/// Moves the factors that rules read back to the leader's values, as few as it can, until the row is allowed.
fn mend(cube: &Cube, leader: &Point, mut unit: Vec<f64>, generator: &mut Generator) -> Point {
    let mut factors: Vec<usize> = (0..unit.len()).filter(|&factor| cube.is_ruling(factor)).collect();
    generator.shuffle(&mut factors);
    let wanted = unit.clone();
    factors.iter().for_each(|&factor| unit[factor] = leader.unit[factor]);
    let start = cube.settle(unit).unwrap_or_else(|| leader.clone());
    factors
        .into_iter()
        .fold(start, |point, factor| cube.moved(&point, factor, wanted[factor]).unwrap_or(point))
}

/// Distinct settings, in the order they came.
#[derive(Default)]
struct Entries {
    list: Vec<Entry>,
    keys: BTreeSet<String>,
}

impl Entries {
    fn add(&mut self, setting: Setting, role: Option<Role>) {
        if self.keys.insert(key(&setting)) {
            self.list.push(Entry { setting, roles: role.into_iter().collect() });
        } else if let Some(role) = role
            && let Some(entry) = self.list.iter_mut().find(|entry| entry.setting == setting)
            && !entry.roles.contains(&role)
        {
            entry.roles.push(role);
        }
    }

    /// The user's own settings come before a row of the array.
    fn make_room(&mut self, room: usize) {
        if self.list.len() >= room
            && let Some(plain) = self.list.iter().rposition(|entry| entry.roles.is_empty())
        {
            self.keys.remove(&key(&self.list.remove(plain).setting));
        }
    }
}

fn key(setting: &Setting) -> String {
    format!("{setting:?}")
}

/// Drops the settings that a deterministic target has run on the round's instances. Unless that is all of
/// them, it takes a round of exactly those instances, for only that compares them with the new settings.
fn leave_out_known(round: &mut Round, played: &[Played]) {
    let instances = |round: &Round| round.blocks.iter().map(|block| block.instance).collect::<BTreeSet<u32>>();
    let own = instances(round);
    let places: BTreeMap<String, usize> = round.entries.iter().map(|entry| key(&entry.setting)).zip(0..).collect();
    let mut unseen = vec![own.clone(); places.len()];
    let mut comparable = vec![false; places.len()];
    for Played { round: earlier, .. } in played {
        let theirs = instances(earlier);
        for &place in earlier.entries.iter().filter_map(|entry| places.get(&key(&entry.setting))) {
            comparable[place] |= theirs == own;
            unseen[place].retain(|instance| !theirs.contains(instance));
        }
    }
    let is_all_known = unseen.iter().all(BTreeSet::is_empty);
    let mut comparable = comparable.into_iter();
    round.entries.retain(|_| !is_all_known && comparable.next() == Some(false));
}
