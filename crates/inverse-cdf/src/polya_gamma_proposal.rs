//! The proposal of the rejection sampler for PG(1, c) (Polson, Scott and Windle, JASA 108, 2013).
//!
//! Its density is the first term of the law's alternating series: an inverse Gaussian piece below
//! [`SPLIT`] and an exponential piece above it. Under 0.1% of its draws are rejected.
//! [`polya_gamma`](crate::polya_gamma) inverts the law itself, and needs no rejection.

use crate::error::check_lengths;
pub use crate::scalar::polya_gamma_proposal::{
    MAX_REJECTION_PROBABILITY, SPLIT, exponential_rate, quantile, rejection_probability,
};
use crate::{Error, vector};

/// Writes to `out` the quantile at each of `uniforms`, under the matching one of `tilts`.
///
/// The relative error is below 10⁻⁸.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn quantiles(tilts: &[f64], uniforms: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[tilts, uniforms], out)?;
    vector::proposal(vector::best_level(), tilts, uniforms, out);
    Ok(())
}

/// Writes to `out` the probability of the exponential piece, for each of `tilts`.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn exponential_shares(tilts: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[tilts], out)?;
    vector::exponential_share(vector::best_level(), tilts, out);
    Ok(())
}
