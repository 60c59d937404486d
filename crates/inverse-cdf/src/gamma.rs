//! The gamma law with scale 1.
//!
//! The quantile's relative error is below 10⁻¹² for shapes of 0.1 and more. Smaller shapes lose
//! digits in proportion to 1 / shape. A quantile that would underflow is [`f64::MIN_POSITIVE`].

use crate::Error;
use crate::error::check_lengths;
use crate::scalar::chebyshev;
use crate::scalar::gamma::is_valid;
pub use crate::scalar::gamma::{log_density, quantile};
use crate::scalar::incomplete_gamma::quantile_at_score;
use crate::vector::{self, SCORE_LIMIT};

/// Gamma(shape, 1), prepared for many quantiles.
///
/// Preparing takes about a hundred exact quantiles, to which ln x is fitted as a polynomial in
/// Φ⁻¹(u). For a shape that changes with each draw, use [`quantile`].
#[derive(Debug, Clone)]
pub struct Gamma {
    shape: f64,
    /// Chebyshev series of ln(x / shape) in score / `SCORE_LIMIT`. Empty when none converges.
    series: Vec<f64>,
}

impl Gamma {
    /// Prepares the law.
    ///
    /// # Errors
    /// It fails with [`Error::InvalidShape`] unless `shape` is positive and finite.
    pub fn new(shape: f64) -> Result<Self, Error> {
        if !is_valid(shape) {
            return Err(Error::InvalidShape(shape));
        }
        let series = fit::<24>(shape).or_else(|| fit::<128>(shape));
        Ok(Self { shape, series: series.unwrap_or_default() })
    }

    /// Returns the shape.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// Writes the quantile at each of `uniforms` to `out`.
    ///
    /// # Errors
    /// It fails with [`Error::LengthMismatch`] if the slices differ in length.
    pub fn quantiles(&self, uniforms: &[f64], out: &mut [f64]) -> Result<(), Error> {
        check_lengths(&[uniforms], out)?;
        vector::gamma(vector::best_level(), self.shape, &self.series, uniforms, out);
        Ok(())
    }

    #[cfg(test)]
    pub(crate) fn series(&self) -> &[f64] {
        &self.series
    }
}

/// Interpolates at `N` nodes. `None` unless the series has died out well before its last term.
fn fit<const N: usize>(shape: f64) -> Option<Vec<f64>> {
    // Below this, ln x spans so much that rounding in the series would exceed the error bound.
    const SMALLEST_SHAPE: f64 = 0.4;
    const SPARE_TERMS: usize = 4;
    if shape < SMALLEST_SHAPE {
        return None;
    }
    let values: [f64; N] = std::array::from_fn(|index| {
        (quantile_at_score(shape, SCORE_LIMIT * chebyshev::node(index, N)) / shape).ln()
    });
    let series = chebyshev::series(&values);
    let rounding = 1e-15 * (1.0 + 0.5 * values[N - 1].abs());
    let length = series.iter().rposition(|term| term.abs() > rounding).map_or(1, |last| last + 1);
    (length + SPARE_TERMS <= N).then(|| series[..length].to_vec())
}
