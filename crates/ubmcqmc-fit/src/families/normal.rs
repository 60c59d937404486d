use std::array::from_fn;

use gibbs_models::{LANES, Lanes};
use inverse_cdf::normal;

use super::{Conditions, Kernel, Link, ObservationLaw, Rows, Support};
use crate::Block;

/// A normal law whose variance is the spread over the row's precision.
#[derive(Debug)]
pub(super) struct Normal;

impl ObservationLaw for Normal {
    fn support(&self) -> Support {
        Support::Real
    }

    fn link(&self) -> Link {
        Link::Identity
    }

    fn spread(&self) -> Option<Block> {
        Some(Block::ResidualVariance)
    }

    fn log_densities(&self, rows: Rows<'_>, out: [&mut [Lanes]; 3]) {
        rows.each(out, |y, size, mean, lane| terms(y - mean, rows.own[0][lane] / size));
    }

    fn variance(&self, given: Conditions<'_, f64>) -> f64 {
        given.spread / given.size
    }

    fn cdfs(&self, values: &[f64], given: Conditions<'_, Lanes>, out: &mut [Lanes]) {
        const BLOCK: usize = 16;
        let factors = given.spread.map(|spread| (spread / given.size).sqrt().recip());
        for (values, out) in values.chunks(BLOCK).zip(out.chunks_mut(BLOCK)) {
            let scores = &mut [[0.0; LANES]; BLOCK][..values.len()];
            for (score, value) in scores.iter_mut().zip(values) {
                *score = from_fn(|lane| (value - given.means[0][lane]) * factors[lane]);
            }
            normal::cdfs(scores.as_flattened(), out.as_flattened_mut())
                .unwrap_or_else(|_| out.fill([f64::NAN; LANES]));
        }
    }

    fn draw(&self, given: Conditions<'_, f64>, score: f64) -> f64 {
        given.means[0] + self.variance(given).sqrt() * score
    }

    fn cdf_cost(&self, _: f64) -> u64 {
        1000
    }

    fn kernel(&self, _: usize) -> Kernel {
        Kernel::Normal(|y| y)
    }
}

/// The log density of a residual, and its slopes in the mean and in the logarithm of the variance.
pub(super) fn terms(residual: f64, variance: f64) -> [f64; 3] {
    let score = residual / variance.sqrt();
    [
        normal::log_density(score) - 0.5 * variance.ln(),
        residual / variance,
        0.5 * (score * score - 1.0),
    ]
}
