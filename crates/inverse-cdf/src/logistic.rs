//! The standard logistic law, with CDF F(x) = 1 / (1 + e⁻ˣ). Relative errors are below 10⁻¹⁴.

use crate::error::check_lengths;
pub use crate::scalar::logistic::cdf;
use crate::{Error, vector};

/// Writes F of each of `values` to `out`.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn cdfs(values: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[values], out)?;
    vector::logistic_cdf(vector::best_level(), 1.0, values, out);
    Ok(())
}

/// Writes the derivative of ln F, which is 1 − F, at each of `values` to `out`.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn log_cdf_slopes(values: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[values], out)?;
    vector::logistic_cdf(vector::best_level(), -1.0, values, out);
    Ok(())
}

/// Sums the log CDF down each of eight columns of `rows`, and replaces each value by the derivative
/// of the log CDF there. The sums and the derivatives are multiplied by `weight`.
///
/// These are the log likelihood of a logistic regression and its slopes, for eight chains at once. A
/// term's absolute error is below 10⁻¹⁵, and no column affects another.
pub fn sum_log_cdfs(rows: &mut [[f64; 8]], weight: f64) -> [f64; 8] {
    vector::logistic_sums(vector::best_level(), rows, weight)
}
