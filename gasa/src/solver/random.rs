//! Random draws that are the same on every platform and with every version of `rand`.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub(super) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A number in `0..count`, where `count` fits 32 bits; 0 when `count` is 0.
    pub fn below(&mut self, count: usize) -> usize {
        (((self.bits() >> 32) * count as u64) >> 32) as usize
    }

    /// A number in `low..=high`.
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high - low + 1)
    }

    /// A number in [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// Rounds up or down so that the mean is `value`: a rate still acts on a small population.
    pub fn round(&mut self, value: f64) -> usize {
        (value + self.unit()) as usize
    }

    /// The largest loss that the annealing rule accepts this time.
    pub fn tolerated_loss(&mut self, temperature: f64) -> f64 {
        -temperature * f64::from(libm::logf((1.0 - self.unit()) as f32))
    }
}
