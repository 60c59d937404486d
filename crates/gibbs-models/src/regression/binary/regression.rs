//! The sampler that probit and logistic regression share.

use coupling::Spare;
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};

use super::augmentation::{Augmentation, LatentLaw};
use super::controls::Controls;
use super::latents::{CHUNK_WORK, LatentUpdate};
use super::mode::{Laplace, Likelihood, laplace};
use super::whitened::Whitened;
use crate::algebra::affine_map::AffineMap;
use crate::regression::block::BlockPair;
use crate::regression::block::CoefficientSds;
use crate::regression::block::NormalLaws;
use crate::regression::settings::start_coefficients;
use crate::sampler::{check_length, draws_as_moments};
use crate::{
    Chains, ControlVariates, CouplingMethod, Lanes, ModelError, NormalApproximation,
    RegressionScratch, Sampler, Settings, Start, SweepError,
};

#[derive(Debug, Clone)]
pub(super) struct Regression<A> {
    augmentation: A,
    model: Whitened,
    laplace: Laplace,
    coupling: CouplingMethod,
    /// From normal scores to the first whitened coefficients.
    start: AffineMap,
    to_parameters: AffineMap,
    /// None for plain averages.
    coefficient_sds: Option<CoefficientSds>,
    controls: Option<Controls>,
}

impl<A: Augmentation> Regression<A> {
    pub(super) fn new(
        augmentation: A,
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
        let coefficient_sds =
            settings.rao_blackwellization.then(|| CoefficientSds::new(&model.inverse_factor));
        Ok(Self {
            augmentation,
            model,
            laplace,
            coupling: settings.coupling,
            start,
            to_parameters,
            coefficient_sds,
            controls,
        })
    }

    fn columns(&self) -> usize {
        self.model.columns()
    }

    fn work_len(&self) -> usize {
        CHUNK_WORK + A::sums_len(self.columns())
    }

    fn split<'a>(&self, state: &'a mut [Lanes]) -> (&'a mut [Lanes], NormalLaws<'a>) {
        let (coefficients, law) = state.split_at_mut(self.columns());
        let (mean, rest) = law.split_at(self.columns());
        (coefficients, NormalLaws { mean, root: A::root(rest) })
    }

    fn update_latents(
        &self,
        family: &A::Latent,
        mut chains: Chains<'_>,
        uniforms: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let (augmentation, rows) = (&self.augmentation, &self.model.rows);
        let (finishing, uniforms) = uniforms.split_at(augmentation.finishing_uniforms());
        for (_, work) in chains.states().zip(&mut scratch.work) {
            A::reset(&self.model, &mut work[CHUNK_WORK..]);
        }
        let (columns, coupling) = (self.columns(), self.coupling);
        let update = LatentUpdate { rows, columns, coupling, family, augmentation };
        update.run(&chains, uniforms, spare, &mut scratch.work)?;
        for (state, work) in chains.states().zip(&mut scratch.work) {
            augmentation.finish(&mut work[CHUNK_WORK..], finishing, state)?;
        }
        Ok(())
    }
}

impl<A: Augmentation> Sampler for Regression<A> {
    type Scratch = RegressionScratch;

    fn parameter_count(&self) -> usize {
        self.columns()
    }

    fn state_len(&self) -> usize {
        2 * self.columns() + A::root_len(self.columns())
    }

    fn row_len(&self) -> usize {
        let per_latent = self.augmentation.latent_law().uniforms_per_latent();
        let for_latents = self.model.rows.row_count() * per_latent;
        self.columns() + self.augmentation.finishing_uniforms() + for_latents
    }

    fn sweep_cost(&self) -> u64 {
        self.augmentation.sweep_cost(&self.model)
    }

    fn relaxation_time(&self) -> Option<f64> {
        self.laplace.relaxation_time(&self.model, A::mean_weight)
    }

    fn scratch(&self) -> RegressionScratch {
        RegressionScratch::new(self.columns(), self.work_len())
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let mut chains = Chains::single(state);
        scratch.check(self, self.work_len(), &mut chains, row)?;
        let (uniforms, latent_uniforms) = row.split_at(self.columns());
        let (coefficients, law) = chains.leader.split_at_mut(self.columns());
        let scores = &mut law[..self.columns()];
        normal::quantiles(uniforms.as_flattened(), scores.as_flattened_mut())?;
        self.start.apply(scores, coefficients);
        let law = self.augmentation.starting_law();
        self.update_latents(law, chains, latent_uniforms, spare, scratch)
    }

    fn sweep(
        &self,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        scratch.check(self, self.work_len(), &mut chains, row)?;
        let (uniforms, latent_uniforms) = row.split_at(self.columns());
        let (leader, leader_laws) = self.split(chains.leader);
        leader_laws.draw(uniforms, leader)?;
        if let Some(follower) = &mut chains.follower {
            let (follower, laws) = self.split(follower);
            let block = BlockPair { uniforms, leader, follower, apart: chains.apart };
            scratch.coupler.couple_normal(self.coupling, block, [leader_laws, laws], spare)?;
        }
        self.update_latents(self.augmentation.latent_law(), chains, latent_uniforms, spare, scratch)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        check_length("state", self.state_len(), state.len())?;
        check_length("output", self.columns(), out.len())?;
        self.to_parameters.apply(&state[..self.columns()], out);
        Ok(())
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let Some(coefficient_sds) = &self.coefficient_sds else {
            return draws_as_moments(self, state, means, sds);
        };
        scratch.check_reading(self, self.work_len(), state, &[means, sds])?;
        let (mean, rest) = state[self.columns()..].split_at(self.columns());
        self.to_parameters.apply(mean, means);
        coefficient_sds.sds(A::root(rest), &mut scratch.work[0], sds);
        Ok(())
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        self.controls.as_ref().map(|controls| &controls.approximation)
    }

    fn control_variates_cost(&self) -> u64 {
        self.controls.as_ref().map_or(0, |controls| controls.cost)
    }

    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let controls = self.controls.as_ref().ok_or(SweepError::NoControlVariates)?;
        scratch.check_reading(self, self.work_len(), state, &out.lists())?;
        let coefficients = &state[..self.columns()];
        controls.evaluate(&self.model.rows, coefficients, out, &mut scratch.control_work)
    }
}
