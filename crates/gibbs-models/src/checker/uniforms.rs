use rand::distr::Open01;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::laws::Law;
use crate::{Lanes, Sampler};

/// The checker's random numbers.
#[derive(Clone)]
pub(super) struct Uniforms(ChaCha8Rng);

impl Uniforms {
    pub(super) fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub(super) fn next(&mut self) -> f64 {
        self.0.sample(Open01)
    }

    pub(super) fn take(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.next()).collect()
    }

    pub(super) fn row(&mut self, sampler: &impl Sampler) -> Vec<Lanes> {
        (0..sampler.row_len()).map(|_| std::array::from_fn(|_| self.next())).collect()
    }

    /// `items` must not be empty.
    pub(super) fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.0.random_range(0..items.len())]
    }

    pub(super) fn draw(&mut self, law: &dyn Law) -> Vec<f64> {
        let mut value = vec![0.0; law.dimension()];
        law.draw(&self.take(law.uniform_count()), &mut value);
        value
    }
}
