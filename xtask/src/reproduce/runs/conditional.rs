//! The law from which a sweep draws the coefficients, read off the sampler itself.

use gibbs_models::{Chains, LANES, Lanes, Sampler, SweepError};
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};

/// A draw is `mean` + `root`·z, where z holds the normal scores of the row's first uniforms.
pub(super) struct Conditional {
    pub mean: DVector<f64>,
    pub root: DMatrix<f64>,
}

impl Conditional {
    /// That of the sweep after one `lane` of `state`, for so many coefficients.
    pub fn after<S: Sampler>(
        sampler: &S,
        state: &[Lanes],
        lane: usize,
        count: usize,
        spare: &mut dyn FnMut() -> f64,
        scratch: &mut S::Scratch,
    ) -> Result<Self, SweepError> {
        // Draw j has the score 1 in column j, and the last has only scores of 0.
        let mut draws = DMatrix::zeros(count, count + 1);
        for first in (0..=count).step_by(LANES) {
            let own = || (first..=count).take(LANES).enumerate();
            let mut row = vec![[0.5; LANES]; sampler.row_len()];
            own().filter(|&(_, j)| j < count).for_each(|(lane, j)| row[j][lane] = normal::cdf(1.0));
            let mut next = Vec::from_iter(state.iter().map(|lanes| [lanes[lane]; LANES]));
            sampler.sweep(Chains::single(&mut next), &row, spare, scratch)?;
            let mut parameters = vec![[0.0; LANES]; sampler.parameter_count()];
            sampler.parameters(&next, &mut parameters)?;
            for (lane, j) in own() {
                draws.set_column(j, &DVector::from_fn(count, |i, _| parameters[i][lane]));
            }
        }
        let mean = draws.column(count).into_owned();
        let root = DMatrix::from_fn(count, count, |i, j| draws[(i, j)] - mean[i]);
        Ok(Self { mean, root })
    }
}
