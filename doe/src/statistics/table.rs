//! One number for each setting in each block, and the noise that the blocks reveal.

use std::collections::BTreeMap;

use super::{Spread, Squares, mean, spread, squares};

#[derive(Clone, Debug)]
pub(crate) struct Table {
    entries: usize,
    instances: Vec<u32>,
    /// Block by block.
    cells: Vec<f64>,
}

/// How the differences between settings vary from block to block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Noise {
    pub between_instances: Squares,
    /// Within an instance.
    pub between_seeds: Squares,
}

impl Table {
    pub fn new(entries: usize) -> Self {
        Table { entries, instances: Vec::new(), cells: Vec::new() }
    }

    pub fn push(&mut self, instance: u32, block: impl Iterator<Item = f64>) {
        self.instances.push(instance);
        self.cells.extend(block);
    }

    pub fn blocks(&self) -> usize {
        self.instances.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &[f64])> {
        self.instances.iter().copied().zip(self.cells.chunks(self.entries.max(1)))
    }

    /// Each entry's mean.
    pub fn means(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.entries];
        for (_, block) in self.iter() {
            sums.iter_mut().zip(block).for_each(|(sum, cell)| *sum += cell);
        }
        sums.into_iter().map(|sum| sum / self.blocks().max(1) as f64).collect()
    }

    /// Jackknife pseudo-values of a function of each entry's mean. They vary from block to block
    /// as single observations of that function would. The cells must not be negative.
    pub fn jackknife(mut self, function: impl Fn(f64) -> f64) -> Table {
        let (means, others) = (self.means(), self.blocks().saturating_sub(1) as f64);
        let whole: Vec<f64> = means.iter().map(|&mean| function(mean)).collect();
        for (index, cell) in self.cells.iter_mut().enumerate().filter(|_| others > 0.0) {
            let entry = index % self.entries;
            let without = (means[entry] + (means[entry] - *cell) / others).max(means[entry] * 1e-8);
            *cell = whole[entry] + others * (whole[entry] - function(without));
        }
        self
    }

    pub fn logarithms(mut self) -> Table {
        self.cells = super::logarithms(self.cells);
        self
    }

    pub fn noise(&self) -> Noise {
        let mut by_instance: BTreeMap<u32, Vec<&[f64]>> = BTreeMap::new();
        self.iter().for_each(|(instance, block)| by_instance.entry(instance).or_default().push(block));
        let mut overall = self.means();
        centre(&mut overall);
        let (mut between_instances, mut between_seeds) = (0.0, 0.0);
        let mut local = vec![0.0; self.entries];
        for blocks in by_instance.values() {
            for (entry, local) in local.iter_mut().enumerate() {
                *local = blocks.iter().map(|block| block[entry]).sum::<f64>() / blocks.len() as f64;
            }
            centre(&mut local);
            between_instances += blocks.len() as f64 * squared_distance(&local, 0.0, &overall);
            between_seeds +=
                blocks.iter().map(|block| squared_distance(block, mean(block), &local)).sum::<f64>();
        }
        let rounding = 1e-24 * self.cells.iter().map(|cell| cell * cell).sum::<f64>();
        let part = |sum: f64, df: usize| Squares {
            sum: if sum > rounding { sum } else { 0.0 },
            df: df * self.entries.saturating_sub(1),
        };
        Noise {
            between_instances: part(between_instances, by_instance.len().saturating_sub(1)),
            between_seeds: part(between_seeds, self.blocks() - by_instance.len()),
        }
    }

    /// One entry less another, block by block.
    pub fn difference(&self, entry: usize, less: usize) -> Difference {
        let mut by_instance: BTreeMap<u32, Vec<f64>> = BTreeMap::new();
        for (instance, block) in self.iter() {
            by_instance.entry(instance).or_default().push(block[entry] - block[less]);
        }
        Difference(by_instance.into_values().collect())
    }
}

/// Paired differences, grouped by instance.
pub(crate) struct Difference(Vec<Vec<f64>>);

impl Difference {
    pub fn mean(&self) -> f64 {
        mean(&self.0.concat())
    }

    pub fn instance_means(&self) -> Vec<f64> {
        self.0.iter().map(|seeds| mean(seeds)).collect()
    }

    /// The error of the mean on these very instances, with Satterthwaite's degrees of freedom.
    /// Without a second seed on each, the differences between instances count as noise too.
    pub fn spread(&self) -> Option<Spread> {
        if self.0.iter().any(|seeds| seeds.len() < 2) {
            return spread(&self.0.concat());
        }
        let count: usize = self.0.iter().map(Vec::len).sum();
        let parts = self.0.iter().map(|seeds| {
            let df = (seeds.len() - 1) as f64;
            (squares(seeds).sum / df * seeds.len() as f64, df)
        });
        let total: f64 = parts.clone().map(|(part, _)| part).sum();
        let shares: f64 = parts.map(|(part, df)| (part / total) * (part / total) / df).sum();
        let df = if total > 0.0 { 1.0 / shares } else { 1.0 };
        (count > 0).then(|| Spread { error: total.sqrt() / count as f64, df })
    }
}

fn centre(values: &mut [f64]) {
    let centre = mean(values);
    values.iter_mut().for_each(|value| *value -= centre);
}

fn squared_distance(values: &[f64], offset: f64, others: &[f64]) -> f64 {
    values.iter().zip(others).map(|(value, other)| value - offset - other).map(|gap| gap * gap).sum()
}
