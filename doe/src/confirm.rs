//! Which settings an array sends to the confirmation.

use crate::analysis::Experiment;
use crate::grid::Grid;
use crate::score::Scoring;
use crate::statistics::Additive;
use crate::{Entry, Error, Played, Role, Setting, Study};

/// Economical candidates aim at these parts of the tolerance, which leaves room to confirm them.
const AIMS: [f64; 2] = [0.7, 0.25];

/// Adds a role to the entry with this setting, or a new entry if there is none.
pub(crate) fn add_entry(entries: &mut Vec<Entry>, setting: Setting, role: Role) {
    let is_same = |other: &Setting| {
        other.len() == setting.len() && other.iter().zip(&setting).all(|(a, b)| a.0 == b.0 && a.1.same(b.1))
    };
    match entries.iter_mut().find(|entry| is_same(&entry.setting)) {
        Some(entry) if entry.roles.contains(&role) => {}
        Some(entry) => entry.roles.push(role),
        None => entries.push(Entry { setting, roles: vec![role] }),
    }
}

pub(crate) fn most_finalists(study: &Study) -> u64 {
    2 + u64::from(study.baseline.is_some()) + if study.measures_effort { AIMS.len() as u64 + 1 } else { 0 }
}

/// Depends on the array's runs alone, so confirming cannot change it. Empty if they all failed.
pub(crate) fn finalists(study: &Study, array: &Played) -> Result<Vec<Entry>, Error> {
    let scoring = Scoring::new(study, std::slice::from_ref(array))?;
    let mut entries = Vec::new();
    let Some(experiment) = Experiment::of_round(study, array, &scoring)? else { return Ok(entries) };
    let row_setting = |row: usize| array.round.entries[row].setting.clone();
    add_entry(&mut entries, study.space.at_levels(&experiment.optimum), Role::Predicted);
    add_entry(&mut entries, row_setting(experiment.best_row()), Role::BestSeen);
    if let Some(baseline) = &study.baseline {
        add_entry(&mut entries, baseline.clone(), Role::Baseline);
    }
    if let Some(efforts) = experiment.rows.iter().map(|row| row.effort).collect::<Option<Vec<f64>>>() {
        for levels in cheap_predictions(study, &experiment, &efforts, &scoring) {
            add_entry(&mut entries, study.space.at_levels(&levels), Role::Economical);
        }
        if let Some(row) = cheap_row(study, &experiment, &efforts, &Grid::new(array, &scoring), &scoring) {
            add_entry(&mut entries, row_setting(row), Role::Economical);
        }
    }
    Ok(entries)
}

/// The cheapest row that came near the best one: a candidate that needs no model.
fn cheap_row(
    study: &Study,
    experiment: &Experiment,
    efforts: &[f64],
    grid: &Grid,
    scoring: &Scoring,
) -> Option<usize> {
    let costs = grid.table(|instance, value| scoring.cost(instance, value)).means();
    let best = experiment.best_row();
    let limit = costs[best] + AIMS[0] * study.tolerance * scoring.whole(costs[best]);
    let is_near =
        |&row: &usize| costs[row] <= limit && experiment.rows[row].failed <= experiment.rows[best].failed;
    let cheaper = (0..costs.len()).filter(|&row| efforts[row] < efforts[best]);
    cheaper.filter(is_near).min_by(|&a, &b| efforts[a].total_cmp(&efforts[b]))
}

/// For each aim, walks from the optimum by the step that saves most effort for the quality it
/// loses, until no step stays within the aim. Efforts multiply, so their logarithms add.
fn cheap_predictions(
    study: &Study,
    experiment: &Experiment,
    efforts: &[f64],
    scoring: &Scoring,
) -> Vec<Vec<usize>> {
    let rows: Vec<Vec<usize>> = experiment.rows.iter().map(|row| row.levels.clone()).collect();
    let counts: Vec<usize> = experiment.factors.iter().map(|factor| factor.levels.len()).collect();
    let least = efforts.iter().fold(f64::MIN_POSITIVE, |least, effort| least.max(effort * 1e-6));
    let logs: Vec<f64> = efforts.iter().map(|effort| libm::log(effort.max(least))).collect();
    let price = Additive::new(&rows, &counts).effects(&logs);
    let quality = |factor: usize, level: usize| experiment.sn.effects[factor].levels[level].value;
    let top = experiment.predicted_sn.value.min(scoring.sn(0.0));
    let best_cost = scoring.typical_cost(top);

    let walk = |aim: f64| {
        let limit = best_cost + aim * study.tolerance * scoring.whole(best_cost);
        let (mut levels, mut sn) = (experiment.optimum.clone(), experiment.predicted_sn.value);
        loop {
            let changes =
                (0..counts.len()).flat_map(|factor| (0..counts[factor]).map(move |level| (factor, level)));
            let steps = changes.filter_map(|(factor, level)| {
                let saving = price[factor][levels[factor]] - price[factor][level];
                let loss = quality(factor, levels[factor]) - quality(factor, level);
                let is_allowed = saving > 0.01 && scoring.typical_cost((sn - loss).min(top)) <= limit;
                is_allowed.then_some((loss / saving, loss, factor, level))
            });
            let Some((_, loss, factor, level)) = steps.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return levels;
            };
            (levels[factor], sn) = (level, sn - loss);
        }
    };
    AIMS.into_iter().map(walk).filter(|levels| *levels != experiment.optimum).collect()
}
