use coupling::Family;
use inverse_cdf::{normal, positive_normal};
use nalgebra::DMatrix;

use super::augmentation::{Augmentation, LatentLaw};
use super::expansion::Expansion;
use super::mode::Likelihood;
use super::regression::Regression;
use super::whitened::Whitened;
use crate::algebra::affine_map::AffineMap;
use crate::algebra::kernels::{Rows, add_squared_gaps};
use crate::regression::block::PrecisionRoot;
use crate::sampler::forward_sampler;
use crate::{
    Design, LANES, Lanes, ModelError, Prior, RegressionScratch, Sampler, Settings, Start,
    SweepError,
};

/// Probit regression, P(yᵢ = 1) = Φ(Dᵢβ), by the sampler of Albert and Chib (JASA 88, 1993).
///
/// The parameters are β. A row holds p uniforms for β, one for the scale if there is
/// [parameter expansion](Settings::parameter_expansion), then one for each latent. A sweep takes
/// time O(np).
#[derive(Debug, Clone)]
pub struct Probit(Regression<AlbertChib>);

impl Probit {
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
        let columns = design.column_count();
        let model = Whitened::new(design, response, prior.for_columns(columns)?)?;
        let least_squares = |model: &Whitened| {
            AffineMap::new(
                model.shifted_row_sum(response.iter().copied()),
                &DMatrix::zeros(columns, columns),
            )
        };
        let augmentation = AlbertChib {
            starting_law: if settings.start == Start::Paper {
                Utility::Untruncated
            } else {
                Utility::Positive
            },
            expansion: settings.parameter_expansion.then(|| Expansion::new(&model)).flatten(),
        };
        Regression::new(augmentation, model, LIKELIHOOD, settings, least_squares).map(Self)
    }

    fn regression(&self) -> &Regression<AlbertChib> {
        &self.0
    }
}

impl Sampler for Probit {
    type Scratch = RegressionScratch;

    forward_sampler!(regression);
}

/// In whitened coordinates the coefficients are N(prior shift + rowsᵀ · latents, I). The sums are
/// rowsᵀ · latents plus that shift, then the squared residuals, which only the expansion needs.
#[derive(Debug, Clone)]
struct AlbertChib {
    starting_law: Utility,
    expansion: Option<Expansion>,
}

impl Augmentation for AlbertChib {
    type Latent = Utility;

    fn latent_law(&self) -> &Utility {
        &Utility::Positive
    }

    fn starting_law(&self) -> &Utility {
        &self.starting_law
    }

    fn mean_weight(_: f64) -> f64 {
        1.0
    }

    fn sweep_cost(&self, model: &Whitened) -> u64 {
        let uniforms = model.columns() + self.finishing_uniforms() + model.rows.row_count();
        uniforms as u64 * (100 + 2 * model.columns() as u64)
    }

    fn root_len(_: usize) -> usize {
        0
    }

    fn root(_: &[Lanes]) -> PrecisionRoot<'_> {
        PrecisionRoot::Identity
    }

    fn sums_len(columns: usize) -> usize {
        columns + 1
    }

    fn finishing_uniforms(&self) -> usize {
        usize::from(self.expansion.is_some())
    }

    fn reset(model: &Whitened, sums: &mut [Lanes]) {
        let shifts = model.prior_shift.iter().chain(&[0.0]);
        sums.iter_mut().zip(shifts).for_each(|(sum, &shift)| *sum = [shift; LANES]);
    }

    fn absorb(&self, rows: Rows<'_>, predictors: &[Lanes], latents: &[Lanes], sums: &mut [Lanes]) {
        let (mean, squares) = sums.split_at_mut(sums.len() - 1);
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
        let (mean, squares) = sums.split_at_mut(sums.len() - 1);
        let (coefficients, law) = state.split_at_mut(mean.len());
        if let Some(expansion) = &self.expansion {
            expansion.rescale(mean, coefficients, squares[0], &uniforms[0], law)?;
        }
        law.copy_from_slice(mean);
        Ok(())
    }
}

const LIKELIHOOD: Likelihood = Likelihood { terms, slopes: normal::log_cdf_slopes };

fn terms(margin: f64) -> [f64; 4] {
    let slope = normal::log_cdf_slope(margin);
    let curvature = slope * (slope + margin);
    [normal::log_cdf(margin), slope, curvature, curvature * (2.0 * slope + margin) - slope]
}

/// The law of a latent utility, which is normal around its row's margin.
#[derive(Debug, Clone, Copy)]
enum Utility {
    Positive,
    /// As the paper starts its chains.
    Untruncated,
}

impl LatentLaw for Utility {}

impl Family for Utility {
    fn draw(&self, means: &[f64], uniforms: &[f64], values: &mut [f64]) {
        let drawn = match self {
            Self::Positive => positive_normal::quantiles(means, uniforms, values),
            Self::Untruncated => normal::quantiles(uniforms, values)
                .map(|()| values.iter_mut().zip(means).for_each(|(value, mean)| *value += mean)),
        };
        drawn.unwrap_or_else(|_| values.fill(f64::NAN));
    }

    fn log_density(&self, mean: f64, value: f64) -> f64 {
        match self {
            Self::Positive => positive_normal::log_density(mean, value),
            Self::Untruncated => normal::log_density(value - mean),
        }
    }
}
