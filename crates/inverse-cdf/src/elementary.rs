//! The exponential and the logarithm of many values at once, for likelihoods.
//!
//! Relative errors are below 10⁻¹⁵. Arguments outside a function's domain give what the standard library does.

use crate::error::check_lengths;
use crate::{Error, vector};

/// Writes eˣ for each of `values` to `out`.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn exp(values: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[values], out)?;
    vector::exp(vector::best_level(), values, out);
    Ok(())
}

/// Writes ln x for each of `values` to `out`.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn ln(values: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[values], out)?;
    vector::ln(vector::best_level(), values, out);
    Ok(())
}

/// Writes ln(1 + x) for each of `values` to `out`. It keeps its digits when x is tiny.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn ln_1p(values: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[values], out)?;
    vector::ln_1p(vector::best_level(), values, out);
    Ok(())
}
