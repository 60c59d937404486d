//! Samplers that only wrap another.

use std::ops::Deref;

use crate::Sampler;

/// The methods of a [`Sampler`] that leaves everything to the one that `self.$inner()` gives.
macro_rules! forward_sampler {
    ($inner:ident) => {
        fn parameter_count(&self) -> usize {
            self.$inner().parameter_count()
        }

        fn state_len(&self) -> usize {
            self.$inner().state_len()
        }

        fn row_len(&self) -> usize {
            self.$inner().row_len()
        }

        fn sweep_cost(&self) -> u64 {
            self.$inner().sweep_cost()
        }

        fn relaxation_time(&self) -> Option<f64> {
            self.$inner().relaxation_time()
        }

        fn scratch(&self) -> Self::Scratch {
            self.$inner().scratch()
        }

        fn start(
            &self,
            state: &mut [$crate::Lanes],
            row: &[$crate::Lanes],
            spare: $crate::Spare<'_>,
            scratch: &mut Self::Scratch,
        ) -> Result<(), $crate::SweepError> {
            self.$inner().start(state, row, spare, scratch)
        }

        fn sweep(
            &self,
            chains: $crate::Chains<'_>,
            row: &[$crate::Lanes],
            spare: $crate::Spare<'_>,
            scratch: &mut Self::Scratch,
        ) -> Result<(), $crate::SweepError> {
            self.$inner().sweep(chains, row, spare, scratch)
        }

        fn parameters(
            &self,
            state: &[$crate::Lanes],
            out: &mut [$crate::Lanes],
        ) -> Result<(), $crate::SweepError> {
            self.$inner().parameters(state, out)
        }

        fn conditional_moments(
            &self,
            state: &[$crate::Lanes],
            means: &mut [$crate::Lanes],
            sds: &mut [$crate::Lanes],
            scratch: &mut Self::Scratch,
        ) -> Result<(), $crate::SweepError> {
            self.$inner().conditional_moments(state, means, sds, scratch)
        }

        fn transform(&self, parameter: usize) -> $crate::Transform {
            self.$inner().transform(parameter)
        }

        fn normal_approximation(&self) -> Option<&$crate::NormalApproximation> {
            self.$inner().normal_approximation()
        }

        fn control_variates_cost(&self) -> u64 {
            self.$inner().control_variates_cost()
        }

        fn controlled_variance(&self) -> Option<f64> {
            self.$inner().controlled_variance()
        }

        fn control_variates(
            &self,
            state: &[$crate::Lanes],
            out: &mut $crate::ControlVariates,
            scratch: &mut Self::Scratch,
        ) -> Result<(), $crate::SweepError> {
            self.$inner().control_variates(state, out, scratch)
        }
    };
}
pub(crate) use forward_sampler;

/// A boxed sampler lets a program choose its model as it runs. The regressions all fit in a
/// `Box<dyn Sampler<Scratch = RegressionScratch>>`.
impl<Scratch> Sampler for Box<dyn Sampler<Scratch = Scratch> + '_> {
    type Scratch = Scratch;

    forward_sampler!(deref);
}

/// With `Send`, the box can also move to another thread.
impl<Scratch> Sampler for Box<dyn Sampler<Scratch = Scratch> + Send + '_> {
    type Scratch = Scratch;

    forward_sampler!(deref);
}
