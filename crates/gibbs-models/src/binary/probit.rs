use coupling::{Family, Spare};
use inverse_cdf::{normal, positive_normal};
use nalgebra::DMatrix;

use super::expansion::Expansion;
use super::latents::LatentLaw;
use super::mode::Likelihood;
use super::regression::{Augmentation, Regression};
use super::whitened::Whitened;
use crate::affine_map::AffineMap;
use crate::kernels::{Rows, add_squared_gaps};
use crate::normal_law::PrecisionRoot;
use crate::{
    Chains, ControlVariates, Design, LANES, Lanes, ModelError, NormalApproximation, Prior,
    RegressionScratch, Sampler, Settings, Start, SweepError,
};

/// Probit regression, P(yᵢ = 1) = Φ(Dᵢβ), by the sampler of Albert and Chib (JASA 88, 1993).
///
/// The parameters are β. A row holds p uniforms for β, one for the scale if there is
/// [parameter expansion](Settings::parameter_expansion), then one for each latent. A sweep takes
/// time O(np).
#[derive(Debug, Clone)]
pub struct Probit {
    regression: Regression,
    starts_untruncated: bool,
    expansion: Option<Expansion>,
}

impl Probit {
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
        let columns = design.column_count();
        let model = Whitened::new(design, response, prior.for_columns(columns)?)?;
        let least_squares = |model: &Whitened| {
            AffineMap::new(
                model.shifted_row_sum(response.iter().copied()),
                &DMatrix::zeros(columns, columns),
            )
        };
        let regression = Regression::new(model, LIKELIHOOD, settings, least_squares)?;
        let expansion =
            settings.parameter_expansion.then(|| Expansion::new(&regression.model)).flatten();
        Ok(Self { regression, starts_untruncated: settings.start == Start::Paper, expansion })
    }
}

impl Sampler for Probit {
    type Scratch = RegressionScratch;

    fn parameter_count(&self) -> usize {
        self.regression.columns()
    }

    fn state_len(&self) -> usize {
        2 * self.regression.columns()
    }

    fn row_len(&self) -> usize {
        self.regression.columns() + self.finishing_uniforms() + self.regression.rows()
    }

    fn sweep_cost(&self) -> u64 {
        self.row_len() as u64 * (100 + 2 * self.regression.columns() as u64)
    }

    fn relaxation_time(&self) -> Option<f64> {
        self.regression.laplace.relaxation_time(&self.regression.model, |_| 1.0)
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
        if self.starts_untruncated {
            self.regression.start(self, &Untruncated, state, row, spare, scratch)
        } else {
            self.regression.start(self, &Truncated, state, row, spare, scratch)
        }
    }

    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut RegressionScratch,
    ) -> Result<(), SweepError> {
        self.regression.sweep(self, &Truncated, chains, row, spare, scratch)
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

/// In whitened coordinates the coefficients are N(prior shift + rowsᵀ · latents, I). The sums are
/// rowsᵀ · latents plus that shift, then the squared residuals, which only the expansion needs.
impl Augmentation for Probit {
    fn sums_len(&self) -> usize {
        self.regression.columns() + 1
    }

    fn finishing_uniforms(&self) -> usize {
        usize::from(self.expansion.is_some())
    }

    fn reset(&self, sums: &mut [Lanes]) {
        let shifts = self.regression.model.prior_shift.iter().chain(&[0.0]);
        sums.iter_mut().zip(shifts).for_each(|(sum, &shift)| *sum = [shift; LANES]);
    }

    fn absorb(&self, rows: Rows<'_>, predictors: &[Lanes], latents: &[Lanes], sums: &mut [Lanes]) {
        let (mean, squares) = sums.split_at_mut(self.regression.columns());
        rows.add_transposed(latents, mean);
        if self.expansion.is_some() {
            add_squared_gaps(latents, predictors, &mut squares[0]);
        }
    }

    fn finish(
        &self,
        sums: &mut [Lanes],
        uniforms: &[Lanes],
        state: &mut [Lanes],
    ) -> Result<(), SweepError> {
        let (mean, squares) = sums.split_at_mut(self.regression.columns());
        let (coefficients, law) = state.split_at_mut(mean.len());
        if let Some(expansion) = &self.expansion {
            expansion.rescale(mean, coefficients, squares[0], &uniforms[0], law)?;
        }
        law.copy_from_slice(mean);
        Ok(())
    }

    fn root(_: &[Lanes]) -> PrecisionRoot<'_> {
        PrecisionRoot::Identity
    }
}

const LIKELIHOOD: Likelihood = Likelihood { terms, slopes: normal::log_cdf_slopes };

fn terms(margin: f64) -> [f64; 4] {
    let slope = normal::log_cdf_slope(margin);
    let curvature = slope * (slope + margin);
    [normal::log_cdf(margin), slope, curvature, curvature * (2.0 * slope + margin) - slope]
}

struct Truncated;

impl LatentLaw for Truncated {}

impl Family for Truncated {
    fn draw(&self, means: &[f64], uniforms: &[f64], values: &mut [f64]) {
        positive_normal::quantiles(means, uniforms, values)
            .unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn log_density(&self, mean: f64, value: f64) -> f64 {
        positive_normal::log_density(mean, value)
    }
}

struct Untruncated;

impl LatentLaw for Untruncated {}

impl Family for Untruncated {
    fn draw(&self, means: &[f64], uniforms: &[f64], values: &mut [f64]) {
        normal::quantiles(uniforms, values).unwrap_or_else(|_| values.fill(f64::NAN));
        values.iter_mut().zip(means).for_each(|(value, mean)| *value += mean);
    }

    fn log_density(&self, mean: f64, value: f64) -> f64 {
        normal::log_density(value - mean)
    }
}
