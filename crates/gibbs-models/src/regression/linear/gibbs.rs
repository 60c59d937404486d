use std::array::from_fn;

use coupling::Spare;
use inverse_cdf::gamma::Gamma;
use inverse_cdf::normal;
use nalgebra::DVector;

use super::VariancePrior;
use super::controls::{Conditionals, Controls};
use super::diagonalized::{Coordinates, Diagonalized};
use super::variance_grid::VarianceGrid;
use super::variance_law::VarianceLaw;
use crate::algebra::affine_map::AffineMap;
use crate::error::check_size;
use crate::regression::block::BlockPair;
use crate::regression::block::CoefficientSds;
use crate::regression::block::{NormalLaws, PrecisionRoot};
use crate::regression::settings::{NO_PRIOR_TO_START_FROM, start_coefficients};
use crate::sampler::{check_length, draws_as_moments};
use crate::{
    Chains, ControlVariates, CouplingMethod, Design, LANES, Lanes, ModelError, NormalApproximation,
    Prior, RegressionScratch, Sampler, Settings, Start, SweepError,
};

/// Linear regression, yᵢ ~ N(Dᵢβ, σ²), with independent priors on β and σ².
///
/// The parameters are β, then σ². A row holds p uniforms for β, then one for σ². The prior and
/// DᵀD are diagonalized together once, so a sweep takes time O(p) and never sees the data.
#[derive(Debug, Clone)]
pub struct Linear {
    pub(super) model: Diagonalized,
    variance_prior: VariancePrior,
    /// With the shape of σ² given β.
    gamma: Gamma,
    start: LinearStart,
    coupling: CouplingMethod,
    to_coefficients: AffineMap,
    /// None for plain averages.
    coefficient_sds: Option<CoefficientSds>,
    controls: Option<Controls>,
}

#[derive(Debug, Clone)]
enum LinearStart {
    Grid(VarianceGrid),
    Prior(Gamma),
    At(DVector<f64>),
}

impl Linear {
    /// Prepares the sampler, in time O(np² + p³).
    ///
    /// Without a `variance_prior`, it has shape 2 and the least-squares estimate of σ² as its
    /// scale. Under a flat `prior`, the posterior sds are then the classical standard errors.
    ///
    /// # Errors
    /// Its errors include [`ModelError::PerfectFit`] and, under a flat prior,
    /// [`ModelError::SingularDesign`].
    pub fn new(
        design: Design<'_>,
        response: &[f64],
        prior: &Prior,
        variance_prior: Option<VariancePrior>,
        settings: &Settings,
    ) -> Result<Self, ModelError> {
        Self::build(design, response, None, prior, variance_prior, settings)
    }

    /// Prepares the sampler of the table in which each row occurs as often as its weight says. The
    /// weights need not be whole.
    ///
    /// # Errors
    /// It fails as [`new`](Self::new) does, and with [`ModelError::InvalidObservation`] unless each weight
    /// is positive and at most 10¹⁵.
    pub fn weighted(
        design: Design<'_>,
        response: &[f64],
        weights: &[f64],
        prior: &Prior,
        variance_prior: Option<VariancePrior>,
        settings: &Settings,
    ) -> Result<Self, ModelError> {
        check_weights(design, weights)?;
        Self::build(design, response, Some(weights), prior, variance_prior, settings)
    }

    fn build(
        design: Design<'_>,
        response: &[f64],
        weights: Option<&[f64]>,
        prior: &Prior,
        variance_prior: Option<VariancePrior>,
        settings: &Settings,
    ) -> Result<Self, ModelError> {
        let prior = prior.for_columns(design.column_count())?;
        let (model, coordinates) = Diagonalized::new(design, response, weights, prior)?;
        let variance_prior = variance_prior
            .map_or_else(|| VariancePrior::scaled_to(&model, response, weights), Ok)?;
        let gamma = |shape| Gamma::new(shape).map_err(|_| ModelError::Overflow);
        let shape = variance_prior.shape() + model.rows / 2.0;
        let grid = VarianceGrid::new(&model, variance_prior);
        let controls = (settings.control_variates && shape > 2.0)
            .then(|| {
                let law = grid.centre_and_spread();
                Controls::new(&model, &coordinates, law[0], law)
            })
            .flatten();
        let start = match &settings.start {
            Start::NearPosterior => LinearStart::Grid(grid),
            Start::Paper if prior.is_none() => return Err(NO_PRIOR_TO_START_FROM),
            Start::Paper => LinearStart::Prior(gamma(variance_prior.shape())?),
            Start::Coefficients(values) => {
                let deviation =
                    start_coefficients(values, design.column_count())? - &coordinates.origin;
                LinearStart::At(coordinates.from_coefficients * deviation)
            }
        };
        Ok(Self {
            gamma: gamma(shape)?,
            to_coefficients: AffineMap::new(coordinates.origin, &coordinates.to_coefficients)?,
            coefficient_sds: settings
                .rao_blackwellization
                .then(|| CoefficientSds::new(&coordinates.to_coefficients)),
            controls,
            model,
            variance_prior,
            start,
            coupling: settings.coupling,
        })
    }

    /// For a sampler that moves σ² in its own way, and gives the mean and sd of its logarithm. All that this one would
    /// say of σ² is then void.
    pub(super) fn for_coefficients(
        model: Diagonalized,
        coordinates: Coordinates,
        log_variance: [f64; 2],
    ) -> Result<Self, ModelError> {
        let variance_prior = VariancePrior::new(3.0, 1.0)?;
        Ok(Self {
            gamma: Gamma::new(variance_prior.shape()).map_err(|_| ModelError::Overflow)?,
            controls: Controls::new(&model, &coordinates, log_variance[0].exp(), log_variance),
            coefficient_sds: Some(CoefficientSds::new(&coordinates.to_coefficients)),
            start: LinearStart::At(DVector::zeros(model.gains.len())),
            to_coefficients: AffineMap::new(coordinates.origin, &coordinates.to_coefficients)?,
            coupling: CouplingMethod::default(),
            model,
            variance_prior,
        })
    }

    /// Returns the prior on σ² that is in use.
    pub fn variance_prior(&self) -> VariancePrior {
        self.variance_prior
    }

    /// Returns the order below which the posterior moments of σ² are finite.
    ///
    /// With very few rows it can be 2 or less, and σ² then has no posterior sd.
    pub fn variance_tail_index(&self) -> f64 {
        self.gamma.shape() - (1.0 - self.model.prior_precision) * self.columns() as f64 / 2.0
    }

    pub(super) fn columns(&self) -> usize {
        self.model.gains.len()
    }

    /// The law of θ given σ², written to `work`.
    pub(super) fn coefficient_laws<'a>(
        &self,
        variance: Lanes,
        work: &'a mut [Lanes],
    ) -> NormalLaws<'a> {
        let (mean, roots) = work.split_at_mut(self.columns());
        let inverse = variance.map(f64::recip);
        for ((mean, root), (gain, target)) in
            mean.iter_mut().zip(&mut *roots).zip(self.model.terms())
        {
            let precision =
                inverse.map(|inverse| self.model.prior_precision + gain * gain * inverse);
            *mean = from_fn(|lane| gain * target * inverse[lane] / precision[lane]);
            *root = precision.map(f64::sqrt);
        }
        NormalLaws { mean, root: PrecisionRoot::Diagonal(roots) }
    }

    /// The scale of σ² given θ.
    fn variance_scales(&self, coefficients: &[Lanes]) -> Lanes {
        let squares = self.model.sum_of_squares(coefficients);
        squares.map(|squares| self.variance_prior.scale() + squares / 2.0)
    }
}

pub(super) fn check_weights(design: Design<'_>, weights: &[f64]) -> Result<(), ModelError> {
    check_size("list of weights", design.row_count(), weights.len())?;
    let fault = weights.iter().position(|&weight| !(weight > 0.0 && weight <= 1e15));
    fault.map_or(Ok(()), |row| {
        let requirement = "positive, and at most 1e15";
        Err(ModelError::InvalidObservation {
            input: "weights",
            row,
            value: weights[row],
            requirement,
        })
    })
}

fn draw_inverse_gamma(gamma: &Gamma, scales: Lanes, uniforms: &Lanes) -> Result<Lanes, SweepError> {
    let mut draws = [0.0; LANES];
    gamma.quantiles(uniforms, &mut draws)?;
    Ok(from_fn(|lane| scales[lane] / draws[lane]))
}

/// A state is θ, then σ².
impl Sampler for Linear {
    type Scratch = RegressionScratch;

    fn parameter_count(&self) -> usize {
        self.columns() + 1
    }

    fn row_len(&self) -> usize {
        self.columns() + 1
    }

    fn sweep_cost(&self) -> u64 {
        self.row_len() as u64 * (200 + self.columns() as u64)
    }

    fn scratch(&self) -> RegressionScratch {
        RegressionScratch::new(self.parameter_count(), 2 * self.columns())
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        _: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let p = self.columns();
        scratch.check(self, 2 * p, &mut Chains::single(state), row)?;
        match &self.start {
            LinearStart::Grid(grid) => {
                state[p] = row[p].map(|u| grid.quantile(u));
                self.coefficient_laws(state[p], &mut scratch.work[0])
                    .draw(&row[..p], &mut state[..p])?;
            }
            LinearStart::Prior(gamma) => {
                normal::quantiles(row[..p].as_flattened(), state[..p].as_flattened_mut())?;
                state[p] =
                    draw_inverse_gamma(gamma, [self.variance_prior.scale(); LANES], &row[p])?;
            }
            LinearStart::At(point) => {
                state
                    .iter_mut()
                    .zip(point.as_slice())
                    .for_each(|(lanes, &value)| *lanes = [value; LANES]);
                state[p] =
                    draw_inverse_gamma(&self.gamma, self.variance_scales(&state[..p]), &row[p])?;
            }
        }
        Ok(())
    }

    fn sweep(
        &self,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let p = self.columns();
        scratch.check(self, 2 * p, &mut chains, row)?;
        let Chains { leader, follower, apart } = chains;
        let [leader_work, follower_work] = &mut scratch.work;

        let leader_laws = self.coefficient_laws(leader[p], leader_work);
        leader_laws.draw(&row[..p], &mut leader[..p])?;
        let leader_scales = self.variance_scales(&leader[..p]);
        leader[p] = draw_inverse_gamma(&self.gamma, leader_scales, &row[p])?;

        let Some(follower) = follower else { return Ok(()) };
        let laws = self.coefficient_laws(follower[p], follower_work);
        let block = BlockPair {
            uniforms: &row[..p],
            leader: &leader[..p],
            follower: &mut follower[..p],
            apart,
        };
        scratch.coupler.couple_normal(self.coupling, block, [leader_laws, laws], spare)?;
        let scales = [leader_scales, self.variance_scales(&follower[..p])];
        let laws = |lane: usize| {
            scales.map(|scales| VarianceLaw { gamma: &self.gamma, scale: scales[lane] })
        };
        let block = BlockPair {
            uniforms: &row[p..],
            leader: &leader[p..],
            follower: &mut follower[p..],
            apart,
        };
        scratch.coupler.couple(self.coupling, block, laws, spare)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        let p = self.columns();
        check_length("state", p + 1, state.len())?;
        check_length("output", p + 1, out.len())?;
        self.to_coefficients.apply(&state[..p], &mut out[..p]);
        out[p] = state[p];
        Ok(())
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        // With a shape of 2 or less, σ² has no conditional sd.
        let (p, shape) = (self.columns(), self.gamma.shape());
        let Some(coefficient_sds) = self.coefficient_sds.as_ref().filter(|_| shape > 2.0) else {
            return draws_as_moments(self, state, means, sds);
        };
        scratch.check_reading(self, 2 * p, state, &[means, sds])?;
        let [law_work, work] = &mut scratch.work;
        let laws = self.coefficient_laws(state[p], law_work);
        self.to_coefficients.apply(laws.mean, &mut means[..p]);
        coefficient_sds.sds(laws.root, work, &mut sds[..p]);
        means[p] = self.variance_scales(&state[..p]).map(|scale| scale / (shape - 1.0));
        sds[p] = means[p].map(|mean| mean / (shape - 2.0).sqrt());
        Ok(())
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        self.controls.as_ref().map(|controls| &controls.approximation)
    }

    fn control_variates_cost(&self) -> u64 {
        self.row_len() as u64 * (100 + 4 * self.columns() as u64)
    }

    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        let controls = self.controls.as_ref().ok_or(SweepError::NoControlVariates)?;
        let p = self.columns();
        scratch.check_reading(self, 2 * p, state, &out.lists())?;
        let [law_work, work] = &mut scratch.work;
        self.coefficient_laws(state[p], law_work);
        let (means, precision_roots) = law_work.split_at(p);
        let (shape, scales) = (self.gamma.shape(), self.variance_scales(&state[..p]));
        controls.evaluate(
            &Conditionals { state, means, precision_roots, shape, scales },
            out,
            work,
        );
        Ok(())
    }
}
