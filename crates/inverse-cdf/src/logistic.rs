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
