use super::diagonalized::Diagonalized;
use crate::ModelError;
use crate::regression::design::is_moderate;

/// The inverse gamma prior on a linear regression's residual variance σ².
///
/// Its density is proportional to (σ²)^(−shape − 1) · exp(−scale / σ²).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct VariancePrior {
    shape: f64,
    scale: f64,
}

impl VariancePrior {
    /// Makes the prior with this shape and scale.
    ///
    /// # Errors
    /// It fails with [`ModelError::InvalidPrior`] unless both are between 10⁻¹⁰⁰ and 10¹⁰⁰.
    pub fn new(shape: f64, scale: f64) -> Result<Self, ModelError> {
        if [shape, scale]
            .iter()
            .all(|&value| value > 0.0 && is_moderate(value) && is_moderate(1.0 / value))
        {
            Ok(Self { shape, scale })
        } else {
            Err(ModelError::InvalidPrior(
                "the variance's shape and scale must be between 1e-100 and 1e100",
            ))
        }
    }

    /// Returns the shape, which Du and He write as n₀/2.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// Returns the scale, which Du and He write as s₀/2.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Infinite variance, and the least-squares estimate as its mean. With no row to spare for that
    /// estimate, the response's own variance stands in.
    pub(super) fn scaled_to(
        model: &Diagonalized,
        response: &[f64],
        weights: Option<&[f64]>,
    ) -> Result<Self, ModelError> {
        let average = |term: &dyn Fn(f64) -> f64| {
            let weighted = |(row, &y): (usize, &f64)| weights.map_or(1.0, |all| all[row]) * term(y);
            response.iter().enumerate().map(weighted).sum::<f64>() / model.rows
        };
        let mean = average(&|y| y);
        let spread = average(&|y| (y - mean).powi(2));
        let scale = match model.residual_degrees_of_freedom() {
            ..1.0 => spread,
            spare_rows => model.least_squares / spare_rows,
        };
        let rounding = 1e-27 * (spread + mean * mean);
        if scale > rounding { Ok(Self { shape: 2.0, scale }) } else { Err(ModelError::PerfectFit) }
    }
}
