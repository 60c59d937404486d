//! The start and the sweep that probit and logistic regression share.

use coupling::Spare;
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};

use super::controls::Controls;
use super::latents::{CHUNK_WORK, LatentLaw, LatentUpdate};
use super::mode::{Laplace, Likelihood, laplace};
use super::whitened::Whitened;
use crate::affine_map::AffineMap;
use crate::block_coupler::BlockPair;
use crate::kernels::Rows;
use crate::marginals::Marginals;
use crate::normal_law::{NormalLaws, PrecisionRoot};
use crate::sampler::{check_length, draws_as_moments};
use crate::settings::start_coefficients;
use crate::{
    Chains, ControlVariates, CouplingMethod, Lanes, ModelError, RegressionScratch, Sampler,
    Settings, Start, SweepError,
};

/// What sets one model apart: how its latents determine the law of the coefficients.
///
/// A state is the coefficients and then their next law, which starts with its mean.
pub(super) trait Augmentation {
    fn sums_len(&self) -> usize;
    /// The uniforms that [`Self::finish`] takes. In a row they come before the latents'.
    fn finishing_uniforms(&self) -> usize {
        0
    }
    /// Sets the sums to what no latent contributes.
    fn reset(&self, sums: &mut [Lanes]);
    fn absorb(&self, rows: Rows<'_>, predictors: &[Lanes], latents: &[Lanes], sums: &mut [Lanes]);
    /// Writes the law into `state`.
    fn finish(
        &self,
        sums: &mut [Lanes],
        uniforms: &[Lanes],
        state: &mut [Lanes],
    ) -> Result<(), SweepError>;
    /// Reads the part of the law after the mean.
    fn root(rest: &[Lanes]) -> PrecisionRoot<'_>;
}

#[derive(Debug, Clone)]
pub(super) struct Regression {
    pub(super) model: Whitened,
    pub(super) laplace: Laplace,
    coupling: CouplingMethod,
    /// From normal scores to the first whitened coefficients.
    start: AffineMap,
    to_parameters: AffineMap,
    /// None for plain averages.
    marginals: Option<Marginals>,
    pub(super) controls: Option<Controls>,
}

impl Regression {
    pub(super) fn new(
        model: Whitened,
        likelihood: Likelihood,
        settings: &Settings,
        paper_start: impl FnOnce(&Whitened) -> Result<AffineMap, ModelError>,
    ) -> Result<Self, ModelError> {
        let columns = model.columns();
        // Needed whatever the start, since it refuses an improper posterior.
        let laplace = laplace(&model, likelihood.terms)?;
        let controls = settings
            .control_variates
            .then(|| Controls::new(&model, likelihood, &laplace))
            .flatten();
        let start = match &settings.start {
            Start::NearPosterior => AffineMap::new(laplace.mode.clone(), &laplace.colouring)?,
            Start::Paper => paper_start(&model)?,
            Start::Coefficients(values) => AffineMap::new(
                &model.factor * start_coefficients(values, columns)?,
                &DMatrix::zeros(columns, columns),
            )?,
        };
        let to_parameters = AffineMap::new(DVector::zeros(columns), &model.inverse_factor)?;
        let marginals =
            settings.rao_blackwellization.then(|| Marginals::new(&model.inverse_factor));
        Ok(Self {
            model,
            laplace,
            coupling: settings.coupling,
            start,
            to_parameters,
            marginals,
            controls,
        })
    }

    pub(super) fn columns(&self) -> usize {
        self.model.columns()
    }

    pub(super) fn rows(&self) -> usize {
        self.model.rows.row_count()
    }

    pub(super) fn scratch(&self, sampler: &impl Augmentation) -> RegressionScratch {
        RegressionScratch::new(self.columns(), CHUNK_WORK + sampler.sums_len())
    }

    pub(super) fn start<A: Augmentation + Sampler>(
        &self,
        sampler: &A,
        family: &impl LatentLaw,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let mut chains = Chains::single(state);
        scratch.check(sampler, CHUNK_WORK + sampler.sums_len(), &mut chains, row)?;
        let (uniforms, latent_uniforms) = row.split_at(self.columns());
        let (coefficients, law) = chains.leader.split_at_mut(self.columns());
        let scores = &mut law[..self.columns()];
        normal::quantiles(uniforms.as_flattened(), scores.as_flattened_mut())?;
        self.start.apply(scores, coefficients);
        self.update_latents(sampler, family, chains, latent_uniforms, spare, scratch)
    }

    pub(super) fn sweep<A: Augmentation + Sampler>(
        &self,
        sampler: &A,
        family: &impl LatentLaw,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        scratch.check(sampler, CHUNK_WORK + sampler.sums_len(), &mut chains, row)?;
        let (uniforms, latent_uniforms) = row.split_at(self.columns());
        let (leader, leader_laws) = self.split::<A>(chains.leader);
        leader_laws.draw(uniforms, leader)?;
        if let Some(follower) = &mut chains.follower {
            let (follower, laws) = self.split::<A>(follower);
            let block = BlockPair { uniforms, leader, follower, apart: chains.apart };
            scratch.coupler.couple_normal(self.coupling, block, [leader_laws, laws], spare)?;
        }
        self.update_latents(sampler, family, chains, latent_uniforms, spare, scratch)
    }

    pub(super) fn parameters(
        &self,
        state_len: usize,
        state: &[Lanes],
        out: &mut [Lanes],
    ) -> Result<(), SweepError> {
        check_length("state", state_len, state.len())?;
        check_length("output", self.columns(), out.len())?;
        self.to_parameters.apply(&state[..self.columns()], out);
        Ok(())
    }

    pub(super) fn conditional_moments<A: Augmentation + Sampler>(
        &self,
        sampler: &A,
        state: &[Lanes],
        [means, sds]: [&mut [Lanes]; 2],
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let Some(marginals) = &self.marginals else {
            return draws_as_moments(sampler, state, means, sds);
        };
        scratch.check_reading(sampler, CHUNK_WORK + sampler.sums_len(), state, &[means, sds])?;
        let (mean, rest) = state[self.columns()..].split_at(self.columns());
        self.to_parameters.apply(mean, means);
        marginals.sds(A::root(rest), &mut scratch.work[0], sds);
        Ok(())
    }

    pub(super) fn control_variates(
        &self,
        sampler: &(impl Augmentation + Sampler),
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let controls = self.controls.as_ref().ok_or(SweepError::NoControlVariates)?;
        scratch.check_reading(sampler, CHUNK_WORK + sampler.sums_len(), state, &out.lists())?;
        let coefficients = &state[..self.columns()];
        controls.evaluate(&self.model.rows, coefficients, out, &mut scratch.control_work)
    }

    fn split<'a, A: Augmentation>(
        &self,
        state: &'a mut [Lanes],
    ) -> (&'a mut [Lanes], NormalLaws<'a>) {
        let (coefficients, law) = state.split_at_mut(self.columns());
        let (mean, rest) = law.split_at(self.columns());
        (coefficients, NormalLaws { mean, root: A::root(rest) })
    }

    fn update_latents<A: Augmentation>(
        &self,
        sampler: &A,
        family: &impl LatentLaw,
        mut chains: Chains<'_>,
        uniforms: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let (finishing, uniforms) = uniforms.split_at(sampler.finishing_uniforms());
        chains
            .states()
            .zip(&mut scratch.work)
            .for_each(|(_, work)| sampler.reset(&mut work[CHUNK_WORK..]));
        let update = LatentUpdate {
            rows: &self.model.rows,
            columns: self.columns(),
            coupling: self.coupling,
            family,
            sampler,
        };
        update.run(&chains, uniforms, spare, &mut scratch.work)?;
        chains
            .states()
            .zip(&mut scratch.work)
            .try_for_each(|(state, work)| sampler.finish(&mut work[CHUNK_WORK..], finishing, state))
    }
}
