//! A sampler whose parameters are marginal effects, so that those get all the usual summaries without bias.

use std::array::from_fn;

use gibbs_models::{Chains, Lanes, Sampler, Spare, SweepError};
use ubmcqmc_estimator::TestFunction;

use super::averages::Averages;
use crate::derived::{Viewer, ZERO};
use crate::sampling::drawing::Ends;
use crate::sampling::{AnySampler, AnyScratch};

/// Each effect is a parameter twice. The second copy serves for the mean alone: the base's own control variates take the noise out of
/// the effect's linear part.
pub(super) struct EffectSampler<'a> {
    pub(super) base: &'a AnySampler,
    pub(super) ends: Ends,
    pub(super) averages: &'a Averages<'a>,
    /// Of each effect, in each of the base's parameters. With group effects there are none, since those make up for the parameters' noise.
    pub(super) slopes: Vec<Vec<f64>>,
    /// Roughly each effect's sd.
    pub(super) scales: Vec<f64>,
}

/// Only the estimator calls these, with slices of the right lengths.
impl Sampler for EffectSampler<'_> {
    type Scratch = (AnyScratch, Viewer);

    fn parameter_count(&self) -> usize {
        2 * self.scales.len()
    }

    fn state_len(&self) -> usize {
        self.base.state_len()
    }

    fn row_len(&self) -> usize {
        self.base.row_len()
    }

    fn sweep_cost(&self) -> u64 {
        self.base.sweep_cost() + 2 * self.averages.cost()
    }

    fn scratch(&self) -> Self::Scratch {
        (self.base.scratch(), Viewer::new(self.base.parameter_count()))
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut Self::Scratch,
    ) -> Result<(), SweepError> {
        self.base.start(state, row, spare, &mut scratch.0)
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut Self::Scratch,
    ) -> Result<(), SweepError> {
        self.base.sweep(chains, row, spare, &mut scratch.0)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        let mut draw = vec![ZERO; self.ends.output_count()];
        self.base.parameters(state, &mut draw[..self.base.parameter_count()])?;
        self.ends.fill_in(state, &mut draw);
        let effects = self.averages.at(&draw);
        out.chunks_mut(effects.len()).for_each(|copy| copy.copy_from_slice(&effects));
        Ok(())
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        (scratch, viewer): &mut Self::Scratch,
    ) -> Result<(), SweepError> {
        self.parameters(state, means)?;
        let (plain, of_copies) = sds.split_at_mut(self.scales.len());
        plain.fill(ZERO);
        // No one reads the copies' variances, but rounding must not make them negative.
        of_copies.iter_mut().zip(&self.scales).for_each(|(sd, &scale)| *sd = [scale; _]);
        if !self.slopes.is_empty() {
            viewer.look(self.base, self.base.normal_approximation(), state, scratch)?;
        }
        for (mean, slopes) in means[self.scales.len()..].iter_mut().zip(&self.slopes) {
            for (slope, (smooth, value)) in
                slopes.iter().zip(viewer.means.iter().zip(&viewer.parameters))
            {
                *mean = from_fn(|lane| mean[lane] + slope * (smooth[lane] - value[lane]));
            }
        }
        Ok(())
    }
}
