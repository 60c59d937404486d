//! The Pólya-Gamma law, one value at a time.

use std::f64::consts::LN_2;

use super::{is_inside_unit_interval, normal, polya_gamma_series as series};

/// Returns the quantile at `u`, for one value, by Newton's method: to about 10⁻¹³, but slowly.
pub fn quantile(tilt: f64, u: f64) -> f64 {
    if !is_inside_unit_interval(u) || !tilt.is_finite() {
        return f64::NAN;
    }
    0.25 * series::quantile(0.5 * tilt.abs(), normal::quantile(u), u.min(1.0 - u).ln())
}

/// Returns the probability of a value up to `x`.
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

/// Returns the log density at `x`: −∞ unless `x` is positive and finite.
pub fn log_density(tilt: f64, x: f64) -> f64 {
    if x.is_nan() || !tilt.is_finite() {
        f64::NAN
    } else if x <= 0.0 || x > f64::MAX / 4.0 {
        f64::NEG_INFINITY
    } else {
        2.0 * LN_2 + series::log_density(0.5 * tilt.abs(), 4.0 * x)
    }
}

/// Returns the log density at `x` less that of PG(1, 0): ln cosh(c/2) − c²x/2.
///
/// It needs no series, and is enough for a ratio of two densities at one point.
pub fn log_tilt_factor(tilt: f64, x: f64) -> f64 {
    series::log_cosh(0.5 * tilt.abs()) - 0.5 * tilt * tilt * x
}
