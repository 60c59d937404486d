//! The Pólya-Gamma law PG(1, c) of Polson, Scott and Windle (JASA 108, 2013).
//!
//! The law depends on the tilt c through |c| alone. [`quantiles`] reads a piecewise polynomial
//! and has a relative error below 10⁻¹⁰; each piece is fitted the first time that it is needed,
//! in static memory. The other functions sum the law's two alternating series.

use crate::error::check_lengths;
pub use crate::scalar::polya_gamma::{cdf, log_density, log_tilt_factor, quantile};
use crate::{Error, vector};

/// Writes to `out` the quantile at each of `uniforms`, under the matching one of `tilts`.
///
/// # Errors
/// It fails with [`Error::LengthMismatch`] if the slices differ in length.
pub fn quantiles(tilts: &[f64], uniforms: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[tilts, uniforms], out)?;
    vector::polya_gamma(vector::best_level(), tilts, uniforms, out);
    Ok(())
}
