//! N(mean, 1) truncated to [0, ∞).
//!
//! Any one-sided truncation is a shift, a scaling or a reflection of this one. The quantile's
//! error is below 10⁻¹² (relative above 1, absolute below) for every finite mean.

use crate::error::check_lengths;
pub use crate::scalar::positive_normal::{log_density, quantile};
use crate::{Error, vector};

/// Writes to `out` the quantile at each of `uniforms`, under the matching one of `means`.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn quantiles(means: &[f64], uniforms: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[means, uniforms], out)?;
    vector::positive_normal(vector::best_level(), means, uniforms, out);
    Ok(())
}
