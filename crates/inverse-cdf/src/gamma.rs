//! The gamma law with scale 1.
//!
//! The quantile's relative error is below 10⁻¹² for shapes of 0.1 and more. Smaller shapes lose
//! digits in proportion to 1 / shape. A quantile that would underflow is [`f64::MIN_POSITIVE`].

use crate::error::check_lengths;
use crate::incomplete_gamma::{self, quantile_at_score};
use crate::vector::{self, SCORE_LIMIT};
use crate::{Error, chebyshev, is_inside_unit_interval, normal};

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
    /// [`Error::InvalidShape`] unless `shape` is positive and finite.
    pub fn new(shape: f64) -> Result<Self, Error> {
        if !is_valid(shape) {
            return Err(Error::InvalidShape(shape));
        }
        let series = fit::<24>(shape).or_else(|| fit::<128>(shape));
        Ok(Self { shape, series: series.unwrap_or_default() })
    }

    /// The shape.
    pub fn shape(&self) -> f64 {
        self.shape
    }

    /// Writes the quantile at each of `uniforms` to `out`.
    ///
    /// # Errors
    /// [`Error::LengthMismatch`] if the slices differ in length.
    pub fn quantiles(&self, uniforms: &[f64], out: &mut [f64]) -> Result<(), Error> {
        check_lengths(&[uniforms], out)?;
        vector::gamma(vector::best_level(), self, uniforms, out);
        Ok(())
    }

    pub(crate) fn series(&self) -> &[f64] {
        &self.series
    }
}

/// The quantile of Gamma(shape, 1) at `u`, for one value, by Newton's method.
pub fn quantile(shape: f64, u: f64) -> f64 {
    if !is_valid(shape) || !is_inside_unit_interval(u) {
        return f64::NAN;
    }
    incomplete_gamma::quantile(shape, normal::quantile(u), u.min(1.0 - u).ln())
}

/// The log density of Gamma(shape, 1) at `x`: −∞ unless `x` is positive and finite.
pub fn log_density(shape: f64, x: f64) -> f64 {
    if !is_valid(shape) {
        f64::NAN
    } else if x <= 0.0 || x == f64::INFINITY {
        f64::NEG_INFINITY
    } else {
        incomplete_gamma::log_density_of_log(shape, x) - x.ln()
    }
}

fn is_valid(shape: f64) -> bool {
    shape > 0.0 && shape.is_finite()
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
