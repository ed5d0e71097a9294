//! Interactions of two factors, where the design keeps them clear of every main effect.

use super::{ErrorTerm, Response};
use crate::statistics::{Squares, mean};

/// Pairs are sought among this many factors, those with the largest effects.
const LEADING: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub struct Interaction {
    pub factors: [usize; 2],
    /// The mean S/N ratio by the first factor's level, then by the second's.
    pub cells: Vec<Vec<f64>>,
    /// Its part of the variation between rows.
    pub share: f64,
    pub p: Option<f64>,
}

/// The strongest first.
pub(super) fn estimable(
    rows: &[Vec<usize>],
    levels: &[usize],
    sn: &[f64],
    fit: &Response,
) -> Vec<Interaction> {
    let varying = || (0..levels.len()).filter(|&factor| levels[factor] > 1);
    let leading = || varying().filter(|&factor| fit.effects[factor].rank <= LEADING).take(LEADING);
    let pairs = leading().flat_map(|a| leading().filter(move |&b| a < b).map(move |b| [a, b]));
    let has_room = |&[a, b]: &[usize; 2]| (levels[a] - 1) * (levels[b] - 1) <= fit.residual.squares.df;
    let is_clear = |&[a, b]: &[usize; 2]| {
        let cell = |row: &[usize]| row[a] * levels[b] + row[b];
        let mut others = varying().filter(|&other| other != a && other != b);
        are_proportional(rows, |row| row[a], |row| row[b])
            && others.all(|other| are_proportional(rows, cell, |row| row[other]))
    };
    let clear = pairs.filter(has_room).filter(is_clear).filter(|_| fit.total.sum > 0.0);
    let mut found: Vec<Interaction> = clear.map(|pair| estimate(rows, levels, sn, fit, pair)).collect();
    found.sort_by(|a, b| b.share.total_cmp(&a.share));
    found
}

/// Whether two groupings of the rows meet in proportion to their sizes.
pub(crate) fn are_proportional(
    rows: &[Vec<usize>],
    first: impl Fn(&[usize]) -> usize,
    second: impl Fn(&[usize]) -> usize,
) -> bool {
    let groups = |group: &dyn Fn(&[usize]) -> usize| rows.iter().map(|row| group(row) + 1).max().unwrap_or(0);
    let (mut firsts, mut seconds) = (vec![0; groups(&first)], vec![0; groups(&second)]);
    let mut both = vec![0; firsts.len() * seconds.len()];
    for row in rows {
        firsts[first(row)] += 1;
        seconds[second(row)] += 1;
        both[first(row) * seconds.len() + second(row)] += 1;
    }
    let expected = |cell: usize| firsts[cell / seconds.len()] * seconds[cell % seconds.len()];
    both.iter().enumerate().all(|(cell, count): (usize, &usize)| count * rows.len() == expected(cell))
}

fn estimate(
    rows: &[Vec<usize>],
    levels: &[usize],
    sn: &[f64],
    fit: &Response,
    [a, b]: [usize; 2],
) -> Interaction {
    let mut members = vec![vec![Vec::new(); levels[b]]; levels[a]];
    rows.iter().zip(sn).for_each(|(row, &sn)| members[row[a]][row[b]].push(sn));
    let cells: Vec<Vec<f64>> =
        members.iter().map(|line| line.iter().map(|cell| mean(cell)).collect()).collect();
    let level = |factor: usize, row: &[usize]| fit.effects[factor].levels[row[factor]].value;
    let departure = |row: &Vec<usize>| cells[row[a]][row[b]] - level(a, row) - level(b, row) + fit.grand_mean;
    let sum = rows.iter().map(departure).map(|departure| departure * departure).sum();
    let squares = Squares { sum, df: (levels[a] - 1) * (levels[b] - 1) };
    let error = fit.error_squares().map(|error| match fit.error {
        Some(ErrorTerm::Residual) => Squares { sum: error.sum - squares.sum, df: error.df - squares.df },
        _ => error,
    });
    let p = error.and_then(|error| squares.test(error)).map(|(_, p)| p);
    Interaction { factors: [a, b], cells, share: sum / fit.total.sum, p }
}
