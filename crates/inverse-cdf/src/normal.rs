//! The standard normal law.
//!
//! The quantile is a rational function of u(1 − u) for u in about [0.001, 0.999], so the vector
//! path needs no logarithm, and a rational function of √(−ln u) in the tails. Its relative error
//! is below 10⁻¹⁴ for every double in (0, 1).

use crate::error::check_lengths;
pub use crate::scalar::normal::{cdf, log_cdf, log_cdf_slope, log_density, quantile};
use crate::{Error, vector};

/// Writes Φ⁻¹ of each of `uniforms` to `out`.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn quantiles(uniforms: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[uniforms], out)?;
    vector::normal(vector::best_level(), uniforms, out);
    Ok(())
}

/// Writes Φ of each of `values` to `out`, to a relative 10⁻¹².
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn cdfs(values: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[values], out)?;
    vector::normal_cdf(vector::best_level(), values, out);
    Ok(())
}

/// Writes the derivative of ln Φ at each of `values` to `out`, to a relative 10⁻¹².
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn log_cdf_slopes(values: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[values], out)?;
    vector::normal_slope(vector::best_level(), values, out);
    Ok(())
}

/// Sums the log CDF down each of eight columns of `rows`, and replaces each value by the derivative
/// of the log CDF there. The sums and the derivatives are multiplied by `weight`.
///
/// These are the log likelihood of a probit regression and its slopes, for eight chains at once. A
/// term's absolute error is below 10⁻¹², and no column affects another.
pub fn sum_log_cdfs(rows: &mut [[f64; 8]], weight: f64) -> [f64; 8] {
    vector::normal_sums(vector::best_level(), rows, weight)
}
