use coupling::{Family, Spare};
use inverse_cdf::{logistic, polya_gamma};
use nalgebra::DVector;

use super::latents::LatentLaw;
use super::mode::{Likelihood, laplace};
use super::regression::{Augmentation, Regression};
use super::sparse::sparsified;
use super::whitened::Whitened;
use crate::affine_map::AffineMap;
use crate::kernels::{Rows, factor_and_solve, padded, triangle};
use crate::normal_law::PrecisionRoot;
use crate::settings::NO_PRIOR_TO_START_FROM;
use crate::{
    Chains, ControlVariates, Design, LANES, Lanes, ModelError, NormalApproximation,
    PolyaGammaMethod, Prior, RegressionScratch, Sampler, Settings, SweepError,
};

/// Logistic regression, P(yᵢ = 1) = 1 / (1 + exp(−Dᵢβ)), by the Pólya-Gamma sampler of Polson,
/// Scott and Windle (JASA 108, 2013).
///
/// The parameters are β. A row holds p uniforms for β, then those of the latents. A sweep takes
/// time O(np² + p³), and much less if most columns are dummies.
#[derive(Debug, Clone)]
pub struct Logistic {
    regression: Regression,
    weights: Weights,
    /// The conditional precision times the conditional mean, which no latent changes.
    shift: DVector<f64>,
}

impl Logistic {
    /// Prepares the sampler, in time O(np²). `response` holds 0 or 1 for each row.
    ///
    /// # Errors
    /// Among others [`ModelError::ResponseNotBinary`] and, under a flat prior,
    /// [`ModelError::SingularDesign`] and [`ModelError::Separated`].
    pub fn new(
        design: Design<'_>,
        response: &[f64],
        prior: &Prior,
        settings: &Settings,
    ) -> Result<Self, ModelError> {
        let prior = prior.for_columns(design.column_count())?;
        let model = Whitened::new(design, response, prior)?;
        let model = sparsified(&model, design, response).unwrap_or(model);
        let shift = model.shifted_row_sum(std::iter::repeat(0.5));
        let from_prior = |model: &Whitened| {
            let prior = prior.ok_or(NO_PRIOR_TO_START_FROM)?;
            AffineMap::new(&model.factor * &prior.mean, &(&model.factor * &prior.colouring))
        };
        let regression = Regression::new(model, LIKELIHOOD, settings, from_prior)?;
        Ok(Self { regression, weights: Weights(settings.polya_gamma), shift })
    }
}

impl Sampler for Logistic {
    type Scratch = RegressionScratch;

    fn parameter_count(&self) -> usize {
        self.regression.columns()
    }

    fn state_len(&self) -> usize {
        2 * self.regression.columns() + triangle(self.regression.columns())
    }

    fn row_len(&self) -> usize {
        self.regression.columns() + self.regression.rows() * self.weights.uniforms_per_latent()
    }

    fn sweep_cost(&self) -> u64 {
        let (rows, columns) = (self.regression.rows(), self.regression.columns());
        let matrix = &self.regression.model.rows;
        let algebra = matrix.gram_cost() + matrix.product_cost() + columns * triangle(columns);
        (rows + columns) as u64 * self.weights.0.cost() + algebra as u64
    }

    fn relaxation_time(&self) -> Option<f64> {
        let mean_latent =
            |tilt: f64| if tilt.abs() < 1e-6 { 0.25 } else { (tilt / 2.0).tanh() / (2.0 * tilt) };
        self.regression.laplace.relaxation_time(&self.regression.model, mean_latent)
    }

    fn scratch(&self) -> RegressionScratch {
        self.regression.scratch(self)
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        self.regression.start(self, &self.weights, state, row, spare, scratch)
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        self.regression.sweep(self, &self.weights, chains, row, spare, scratch)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        self.regression.parameters(self.state_len(), state, out)
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        self.regression.conditional_moments(self, state, [means, sds], scratch)
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        self.regression.controls.as_ref().map(|controls| &controls.approximation)
    }

    fn control_variates_cost(&self) -> u64 {
        self.regression.controls.as_ref().map_or(0, |controls| controls.cost)
    }

    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        self.regression.control_variates(self, state, out, scratch)
    }
}

/// The coefficients' precision is the prior's plus rowsᵀ · diag(latents) · rows.
impl Augmentation for Logistic {
    fn sums_len(&self) -> usize {
        padded(self.regression.columns()).pow(2)
    }

    fn reset(&self, sums: &mut [Lanes]) {
        let columns = self.regression.columns();
        let prior_rows = self.regression.model.prior_precision.as_slice().chunks_exact(columns);
        for (sums, prior) in sums.chunks_exact_mut(padded(columns)).zip(prior_rows) {
            sums.iter_mut().zip(prior).for_each(|(sum, &entry)| *sum = [entry; LANES]);
        }
    }

    fn absorb(&self, rows: Rows<'_>, _: &[Lanes], latents: &[Lanes], sums: &mut [Lanes]) {
        rows.add_gram(latents, sums);
    }

    fn finish(
        &self,
        sums: &mut [Lanes],
        _: &[Lanes],
        state: &mut [Lanes],
    ) -> Result<(), SweepError> {
        let columns = self.regression.columns();
        let (mean, factor) = state[columns..].split_at_mut(columns);
        factor_and_solve(sums, self.shift.as_slice(), factor, mean)
    }

    fn root(rest: &[Lanes]) -> PrecisionRoot<'_> {
        PrecisionRoot::Triangle(rest)
    }
}

/// Outcomes that are separated under one link are under any, and this one is the cheapest.
pub(crate) fn check_overlap(design: Design<'_>, response: &[f64]) -> Result<(), ModelError> {
    laplace(&Whitened::new(design, response, None)?, terms).map(drop)
}

const LIKELIHOOD: Likelihood = Likelihood { terms, slopes: logistic::log_cdf_slopes };

fn terms(margin: f64) -> [f64; 4] {
    let (odds, failure) = ((-margin.abs()).exp(), logistic::cdf(-margin));
    let curvature = odds / (1.0 + odds).powi(2);
    [margin.min(0.0) - odds.ln_1p(), failure, curvature, curvature * (1.0 - 2.0 * failure)]
}

#[derive(Debug, Clone, Copy)]
struct Weights(PolyaGammaMethod);

impl LatentLaw for Weights {
    fn leads_by_inversion(&self) -> bool {
        self.0 == PolyaGammaMethod::Inversion
    }

    fn uniforms_per_latent(&self) -> usize {
        self.0.uniform_count()
    }

    fn lead(
        &self,
        tilts: &[Lanes],
        uniforms: &[Lanes],
        spare: Spare<'_>,
        latents: &mut [Lanes],
    ) -> Result<(), SweepError> {
        self.0.draw(tilts, uniforms, spare, latents)
    }
}

impl Family for Weights {
    fn draw(&self, tilts: &[f64], uniforms: &[f64], values: &mut [f64]) {
        polya_gamma::quantiles(tilts, uniforms, values).unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn log_density(&self, tilt: f64, value: f64) -> f64 {
        polya_gamma::log_tilt_factor(tilt, value)
    }
}
