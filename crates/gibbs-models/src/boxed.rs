use crate::{Chains, ControlVariates, Lanes, NormalApproximation, Sampler, Spare, SweepError};

/// So that a model can be chosen at run time: the regressions all fit in a
/// `Box<dyn Sampler<Scratch = RegressionScratch>>`.
impl<Scratch> Sampler for Box<dyn Sampler<Scratch = Scratch> + '_> {
    type Scratch = Scratch;

    fn parameter_count(&self) -> usize {
        (**self).parameter_count()
    }

    fn state_len(&self) -> usize {
        (**self).state_len()
    }

    fn row_len(&self) -> usize {
        (**self).row_len()
    }

    fn sweep_cost(&self) -> u64 {
        (**self).sweep_cost()
    }

    fn relaxation_time(&self) -> Option<f64> {
        (**self).relaxation_time()
    }

    fn scratch(&self) -> Scratch {
        (**self).scratch()
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut Scratch,
    ) -> Result<(), SweepError> {
        (**self).start(state, row, spare, scratch)
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut Scratch,
    ) -> Result<(), SweepError> {
        (**self).sweep(chains, row, spare, scratch)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        (**self).parameters(state, out)
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        scratch: &mut Scratch,
    ) -> Result<(), SweepError> {
        (**self).conditional_moments(state, means, sds, scratch)
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        (**self).normal_approximation()
    }

    fn control_variates_cost(&self) -> u64 {
        (**self).control_variates_cost()
    }

    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut Scratch,
    ) -> Result<(), SweepError> {
        (**self).control_variates(state, out, scratch)
    }
}
