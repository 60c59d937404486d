//! The gamma law, one value at a time.

use super::incomplete_gamma;
use super::{is_inside_unit_interval, normal};

/// Returns the quantile of Gamma(shape, 1) at `u`, for one value, by Newton's method.
pub fn quantile(shape: f64, u: f64) -> f64 {
    if !is_valid(shape) || !is_inside_unit_interval(u) {
        return f64::NAN;
    }
    incomplete_gamma::quantile(shape, normal::quantile(u), u.min(1.0 - u).ln())
}

/// Returns the log density of Gamma(shape, 1) at `x`: −∞ unless `x` is positive and finite.
pub fn log_density(shape: f64, x: f64) -> f64 {
    if !is_valid(shape) {
        f64::NAN
    } else if x <= 0.0 || x == f64::INFINITY {
        f64::NEG_INFINITY
    } else {
        incomplete_gamma::log_density_of_log(shape, x) - x.ln()
    }
}

pub(crate) fn is_valid(shape: f64) -> bool {
    shape > 0.0 && shape.is_finite()
}
