use nalgebra::DVector;

use crate::error::check_size;
use crate::regression::design::is_moderate;
use crate::{CouplingMethod, ModelError, PolyaGammaMethod};

/// How a regression's chains start, move and are coupled. No setting changes the posterior.
///
/// The default is whatever measures fastest, and may change between releases.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The initial law.
    pub start: Start,
    /// The coupling of the two chains.
    pub coupling: CouplingMethod,
    /// How logistic regression draws its latents.
    pub polya_gamma: PolyaGammaMethod,
    /// Whether [`Sampler::conditional_moments`](crate::Sampler::conditional_moments) conditions
    /// each block on the other. If not, it gives the draws.
    pub rao_blackwellization: bool,
    /// Whether probit regression rescales its latents in each sweep (Liu and Wu, JASA 94, 1999).
    /// It only does so if the prior is flat or has mean 0, which makes the scale's law a gamma.
    pub parameter_expansion: bool,
    /// Whether the sampler offers [`ControlVariates`](crate::ControlVariates).
    pub control_variates: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            start: Start::default(),
            coupling: CouplingMethod::default(),
            polya_gamma: PolyaGammaMethod::default(),
            rao_blackwellization: true,
            parameter_expansion: true,
            control_variates: true,
        }
    }
}

impl Settings {
    /// Makes the starts, sweeps, coupling and plain averages of Du and He (arXiv 2403.04407).
    pub fn paper() -> Self {
        Self {
            start: Start::Paper,
            coupling: CouplingMethod::Maximal,
            polya_gamma: PolyaGammaMethod::Inversion,
            rao_blackwellization: false,
            parameter_expansion: false,
            control_variates: false,
        }
    }
}

/// The law of a chain's first state.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum Start {
    /// A binary model starts from the normal approximation at its mode. A linear model draws the
    /// variance from its marginal posterior on a grid, and then the coefficients.
    #[default]
    NearPosterior,
    /// Linear and logistic models start from the prior, which must be proper. A probit model starts
    /// from least squares on the 0/1 response, with untruncated latents.
    Paper,
    /// The chains start at these coefficients, and draw the other blocks given them.
    Coefficients(Vec<f64>),
}

pub(crate) const NO_PRIOR_TO_START_FROM: ModelError =
    ModelError::InvalidStart("a flat prior cannot be drawn from; start near the posterior instead");

pub(crate) fn start_coefficients(
    values: &[f64],
    columns: usize,
) -> Result<DVector<f64>, ModelError> {
    check_size("start", columns, values.len())?;
    if !values.iter().all(|&value| is_moderate(value)) {
        return Err(ModelError::InvalidStart("its coefficients must be finite and within ±1e100"));
    }
    Ok(DVector::from_column_slice(values))
}
