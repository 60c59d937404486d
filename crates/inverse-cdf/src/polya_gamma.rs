//! The Pólya-Gamma law PG(1, c) of Polson, Scott and Windle (JASA 108, 2013).
//!
//! The law depends on the tilt c through |c| alone. [`quantiles`] reads a piecewise polynomial
//! and has a relative error below 10⁻¹⁰; each piece is fitted the first time that it is needed,
//! in static memory. The other functions sum the law's two alternating series.

use std::f64::consts::LN_2;

use crate::error::check_lengths;
use crate::{Error, is_inside_unit_interval, normal, polya_gamma_series as series, vector};

/// Writes to `out` the quantile at each of `uniforms`, under the matching one of `tilts`.
///
/// # Errors
/// [`Error::LengthMismatch`] if the slices differ in length.
pub fn quantiles(tilts: &[f64], uniforms: &[f64], out: &mut [f64]) -> Result<(), Error> {
    check_lengths(&[tilts, uniforms], out)?;
    vector::polya_gamma(vector::best_level(), tilts, uniforms, out);
    Ok(())
}

/// The quantile at `u`, for one value, by Newton's method: to about 10⁻¹³, but slowly.
pub fn quantile(tilt: f64, u: f64) -> f64 {
    if !is_inside_unit_interval(u) || !tilt.is_finite() {
        return f64::NAN;
    }
    0.25 * series::quantile(0.5 * tilt.abs(), normal::quantile(u), u.min(1.0 - u).ln())
}

/// The probability of a value up to `x`.
pub fn cdf(tilt: f64, x: f64) -> f64 {
    if x.is_nan() || !tilt.is_finite() {
        f64::NAN
    } else if x <= 0.0 {
        0.0
    } else if x > f64::MAX / 4.0 {
        1.0
    } else {
        series::log_tail(0.5 * tilt.abs(), 4.0 * x, false).exp()
    }
}

/// The log density at `x`: −∞ unless `x` is positive and finite.
pub fn log_density(tilt: f64, x: f64) -> f64 {
    if x.is_nan() || !tilt.is_finite() {
        f64::NAN
    } else if x <= 0.0 || x > f64::MAX / 4.0 {
        f64::NEG_INFINITY
    } else {
        2.0 * LN_2 + series::log_density(0.5 * tilt.abs(), 4.0 * x)
    }
}

/// The log density at `x` less that of PG(1, 0): ln cosh(c/2) − c²x/2.
///
/// It needs no series, and is enough for a ratio of two densities at one point.
pub fn log_tilt_factor(tilt: f64, x: f64) -> f64 {
    series::log_cosh(0.5 * tilt.abs()) - 0.5 * tilt * tilt * x
}
