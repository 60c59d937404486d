use coupling::{Family, Spare};
use inverse_cdf::{normal, positive_normal};
use nalgebra::DMatrix;

use super::latents::LatentLaw;
use super::regression::{Augmentation, Regression};
use super::whitened::Whitened;
use crate::affine_map::AffineMap;
use crate::kernels::Rows;
use crate::normal_law::PrecisionRoot;
use crate::{
    Chains, Design, LANES, Lanes, ModelError, Prior, RegressionScratch, Sampler, Settings, Start,
    SweepError,
};

/// Probit regression, P(yᵢ = 1) = Φ(Dᵢβ), by the sampler of Albert and Chib (JASA 88, 1993).
///
/// The parameters are β. A row holds p uniforms for β, then one for each latent. A sweep takes
/// time O(np).
#[derive(Debug, Clone)]
pub struct Probit {
    regression: Regression,
    starts_untruncated: bool,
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
        let regression = Regression::new(model, likelihood, settings, least_squares)?;
        Ok(Self { regression, starts_untruncated: settings.start == Start::Paper })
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
        self.regression.columns() + self.regression.rows()
    }

    fn sweep_cost(&self) -> u64 {
        self.row_len() as u64 * (100 + 2 * self.regression.columns() as u64)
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
}

/// In whitened coordinates the coefficients are N(prior shift + rowsᵀ · latents, I).
impl Augmentation for Probit {
    fn sums_len(&self) -> usize {
        self.regression.columns()
    }

    fn reset(&self, sums: &mut [Lanes]) {
        for (sum, &shift) in sums.iter_mut().zip(self.regression.model.prior_shift.as_slice()) {
            *sum = [shift; LANES];
        }
    }

    fn absorb(rows: Rows<'_>, latents: &[Lanes], sums: &mut [Lanes]) {
        rows.add_transposed(latents, sums);
    }

    fn finish(&self, sums: &[Lanes], law: &mut [Lanes]) -> Result<(), SweepError> {
        law.copy_from_slice(sums);
        Ok(())
    }

    fn root(_: &[Lanes]) -> PrecisionRoot<'_> {
        PrecisionRoot::Identity
    }
}

fn likelihood(margin: f64) -> [f64; 3] {
    let slope = positive_normal::log_density(margin, 0.0).exp();
    [normal::log_cdf(margin), slope, slope * (slope + margin)]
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
