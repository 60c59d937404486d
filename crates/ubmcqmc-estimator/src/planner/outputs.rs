use gibbs_models::{Chains, Lanes, Sampler, Spare, SweepError};

use crate::engine::integrand::zeros;
use crate::{Draws, TestFunction};

/// A sampler whose parameters are a test function's outputs, so that a pilot judges those.
pub(crate) struct Outputs<'a, S, F: ?Sized> {
    pub(crate) sampler: &'a S,
    pub(crate) function: &'a F,
}

impl<S: Sampler, F: TestFunction + ?Sized> Sampler for Outputs<'_, S, F> {
    type Scratch = S::Scratch;

    fn parameter_count(&self) -> usize {
        self.function.output_count()
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        let parameters = &mut zeros(self.sampler.parameter_count());
        self.sampler.parameters(state, parameters)?;
        self.function
            .evaluate(&Draws { parameters, means: parameters, controls: None, state }, out);
        Ok(())
    }

    fn state_len(&self) -> usize {
        self.sampler.state_len()
    }

    fn row_len(&self) -> usize {
        self.sampler.row_len()
    }

    fn sweep_cost(&self) -> u64 {
        self.sampler.sweep_cost()
    }

    fn scratch(&self) -> S::Scratch {
        self.sampler.scratch()
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut S::Scratch,
    ) -> Result<(), SweepError> {
        self.sampler.start(state, row, spare, scratch)
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut S::Scratch,
    ) -> Result<(), SweepError> {
        self.sampler.sweep(chains, row, spare, scratch)
    }
}
