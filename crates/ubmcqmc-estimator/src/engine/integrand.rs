//! What a run averages along its chains.

use std::ops::Range;

use gibbs_models::{LANES, Lanes, Sampler};

use super::totals::ReplicateTotals;
use crate::{Draws, Error, TestFunction};

/// A function of the state, in two parts.
///
/// Its outputs are summed in every lane, and kept for each replicate. Its tally is for quantities
/// too many for that, such as histograms: it adds them up itself, and only their pool is kept.
pub(crate) trait Integrand<S: Sampler>: Sync {
    /// Holds what was last evaluated.
    type Work;

    fn output_count(&self) -> usize;

    fn work(&self, sampler: &S) -> Self::Work;

    fn evaluate(
        &self,
        sampler: &S,
        state: &[Lanes],
        scratch: &mut S::Scratch,
        work: &mut Self::Work,
        out: &mut [Lanes],
    ) -> Result<(), Error>;

    /// Groups of outputs whose gaps between the two chains are to be recorded.
    fn watched(&self) -> Vec<Range<usize>> {
        Vec::new()
    }

    fn tally_len(&self) -> usize {
        0
    }

    /// Adds the state last evaluated. `totals` holds one for each lane, or one for them all.
    fn tally(&self, _work: &mut Self::Work, _weights: &Lanes, _totals: &mut [ReplicateTotals]) {}

    /// What is pooled of one replicate's tally, whose weights sum to 1.
    fn finish_tally(&self, _tally: &[f64]) -> Vec<f64> {
        Vec::new()
    }
}

/// A test function of the draws.
pub(crate) struct OfDraws<'a, F: ?Sized>(pub(crate) &'a F);

impl<S: Sampler, F: TestFunction + ?Sized> Integrand<S> for OfDraws<'_, F> {
    type Work = Vec<Lanes>;

    fn output_count(&self) -> usize {
        self.0.output_count()
    }

    fn work(&self, sampler: &S) -> Vec<Lanes> {
        zeros(sampler.parameter_count())
    }

    fn evaluate(
        &self,
        sampler: &S,
        state: &[Lanes],
        _: &mut S::Scratch,
        parameters: &mut Vec<Lanes>,
        out: &mut [Lanes],
    ) -> Result<(), Error> {
        sampler.parameters(state, parameters)?;
        self.0.evaluate(&Draws { parameters, means: parameters, controls: None, state }, out);
        Ok(())
    }
}

pub(crate) fn zeros(length: usize) -> Vec<Lanes> {
    vec![[0.0; LANES]; length]
}
