//! Every seed and random choice of a study, derived from its seed and a place in the design.
//! Only fixed-width integer arithmetic is used, so no platform or library version changes them.

use crate::Block;

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
/// A prime, so every multiplier below it permutes the seeds.
const SEED_MODULUS: u64 = (1 << 31) - 1;
/// A primitive root of the modulus.
const SEED_ROOT: u64 = 1_101_211_448;

/// SplitMix64.
#[derive(Clone, Debug)]
pub struct Generator(u64);

impl Generator {
    /// An independent stream for each path, such as `[round, purpose]`.
    pub fn new(seed: u64, path: &[u64]) -> Self {
        let first = Generator(seed).next_u64();
        Generator(path.iter().fold(first, |state, &step| Generator(state ^ step).next_u64()))
    }

    pub fn next_u64(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_RATIO);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    /// Uniform in `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.next_u64()) * count as u128) >> 64) as usize
    }

    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Standard normal.
    pub fn normal(&mut self) -> f64 {
        let radius = (-2.0 * libm::log(1.0 - self.unit())).sqrt();
        radius * libm::cos(std::f64::consts::TAU * self.unit())
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// The target's seed for a study's block number `serial`. Different serials give different seeds,
/// so counting blocks through all rounds makes every round's seeds fresh.
pub fn run_seed(study_seed: u64, serial: u64) -> u32 {
    let mut seed = 1 + Generator::new(study_seed, &[]).next_u64() % (SEED_MODULUS - 1);
    let (mut power, mut exponent) = (SEED_ROOT, serial);
    while exponent > 0 {
        if exponent & 1 == 1 {
            seed = seed * power % SEED_MODULUS;
        }
        power = power * power % SEED_MODULUS;
        exponent >>= 1;
    }
    seed as u32
}

/// A block for each of the instances, numbered on from `first_serial`.
pub fn blocks(study_seed: u64, first_serial: u64, instances: impl IntoIterator<Item = u32>) -> Vec<Block> {
    let numbered = instances.into_iter().zip(first_serial..);
    numbered.map(|(instance, serial)| Block { instance, seed: run_seed(study_seed, serial) }).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_generator_matches_the_published_splitmix64_sequence() {
        let mut generator = Generator(1_234_567);
        assert_eq!(generator.next_u64(), 6_457_827_717_110_365_317);
        assert_eq!(generator.next_u64(), 3_203_168_211_198_807_973);
    }

    #[test]
    fn seeds_never_repeat_and_fit_a_signed_integer() {
        let seeds: HashSet<u32> = (0..200_000).map(|serial| run_seed(7, serial)).collect();
        assert_eq!(seeds.len(), 200_000);
        assert!(seeds.iter().all(|seed| (1..1 << 31).contains(seed)));
    }
}
