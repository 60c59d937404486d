use coupling::{Family, Spare};
use inverse_cdf::{logistic, polya_gamma};
use nalgebra::DVector;

use super::augmentation::{Augmentation, LatentLaw};
use super::mode::{Likelihood, laplace};
use super::regression::Regression;
use super::sparse::sparsified;
use super::whitened::Whitened;
use crate::algebra::affine_map::AffineMap;
use crate::algebra::kernels::{Rows, factor_and_solve, padded, triangle};
use crate::regression::block::PrecisionRoot;
use crate::regression::settings::NO_PRIOR_TO_START_FROM;
use crate::sampler::forward_sampler;
use crate::{
    Design, LANES, Lanes, ModelError, PolyaGammaMethod, Prior, RegressionScratch, Sampler,
    Settings, SweepError,
};

/// Logistic regression, P(yᵢ = 1) = 1 / (1 + exp(−Dᵢβ)), by the Pólya-Gamma sampler of Polson,
/// Scott and Windle (JASA 108, 2013).
///
/// The parameters are β. A row holds p uniforms for β, then those of the latents. A sweep takes
/// time O(np² + p³), and much less if most columns are dummies.
#[derive(Debug, Clone)]
pub struct Logistic(Regression<PolsonScottWindle>);

impl Logistic {
    /// Prepares the sampler, in time O(np²). `response` holds 0 or 1 for each row.
    ///
    /// # Errors
    /// Its errors include [`ModelError::ResponseNotBinary`] and, under a flat prior,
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
        let augmentation = PolsonScottWindle { weights: Weights(settings.polya_gamma), shift };
        Regression::new(augmentation, model, LIKELIHOOD, settings, from_prior).map(Self)
    }

    fn regression(&self) -> &Regression<PolsonScottWindle> {
        &self.0
    }
}

impl Sampler for Logistic {
    type Scratch = RegressionScratch;

    forward_sampler!(regression);
}

/// The coefficients' precision is the prior's plus rowsᵀ · diag(latents) · rows.
#[derive(Debug, Clone)]
struct PolsonScottWindle {
    weights: Weights,
    /// The conditional precision times the conditional mean, which no latent changes.
    shift: DVector<f64>,
}

impl Augmentation for PolsonScottWindle {
    type Latent = Weights;

    fn latent_law(&self) -> &Weights {
        &self.weights
    }

    fn mean_weight(tilt: f64) -> f64 {
        if tilt.abs() < 1e-6 { 0.25 } else { (tilt / 2.0).tanh() / (2.0 * tilt) }
    }

    fn sweep_cost(&self, model: &Whitened) -> u64 {
        let (matrix, columns) = (&model.rows, model.columns());
        let algebra = matrix.gram_cost() + matrix.product_cost() + columns * triangle(columns);
        (matrix.row_count() + columns) as u64 * self.weights.0.cost() + algebra as u64
    }

    fn root_len(columns: usize) -> usize {
        triangle(columns)
    }

    fn root(rest: &[Lanes]) -> PrecisionRoot<'_> {
        PrecisionRoot::Triangle(rest)
    }

    fn sums_len(columns: usize) -> usize {
        padded(columns).pow(2)
    }

    fn reset(model: &Whitened, sums: &mut [Lanes]) {
        let columns = model.columns();
        let prior_rows = model.prior_precision.as_slice().chunks_exact(columns);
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
        let columns = self.shift.len();
        let (mean, factor) = state[columns..].split_at_mut(columns);
        factor_and_solve(sums, self.shift.as_slice(), factor, mean)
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
