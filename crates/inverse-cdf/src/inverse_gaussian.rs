//! The inverse Gaussian law, one value at a time. Its variance is mean³ / shape.
//!
//! The mean is at least 10⁻¹⁰⁰, and may be infinite, which gives Lévy's law. The shape is from
//! 10⁻¹⁰⁰ to 10¹⁰⁰. Any other gives NaN. The quantile's relative error is below 10⁻¹¹.

use crate::scalar::is_inside_unit_interval;
use crate::scalar::newton::{self, Tail};
use crate::scalar::normal::{self, mills_ratio};

/// From this ratio of the shape to the mean on, the skew beyond the leading order is negligible.
const NORMAL_LIMIT: f64 = 1e13;

/// Returns the quantile at `u`, by Newton's method on its logarithm.
pub fn quantile(mean: f64, shape: f64, u: f64) -> f64 {
    if !are_valid(mean, shape) || !is_inside_unit_interval(u) {
        return f64::NAN;
    }
    // In units of the shape, the law has one parameter. Both starts lie above the quantile.
    let ratio = shape / mean;
    let of_levy = normal::quantile((0.5 * u).max(f64::MIN_POSITIVE)).powi(-2).ln();
    let of_normal = 2.0 * (0.5 * normal::quantile(u) / ratio.sqrt()).asinh();
    if ratio >= NORMAL_LIMIT {
        return mean * of_normal.exp();
    }
    let log_quantile = newton::quantile(u, of_levy.min(of_normal - ratio.ln()), |log_x| {
        let root = (0.5 * log_x).exp();
        let (drift, spread) = (ratio * root, root.recip());
        let is_upper = drift - spread > -0.5;
        let factor = if is_upper {
            mills_difference(drift, spread)
        } else {
            mills_ratio(spread - drift) + mills_ratio(spread + drift)
        };
        let shared = normal::log_density(drift - spread);
        Tail { is_upper, log_probability: shared + factor.ln(), log_density: shared - 0.5 * log_x }
    });
    shape * log_quantile.exp()
}

/// Returns the log density at `x`: −∞ unless `x` is positive and finite.
pub fn log_density(mean: f64, shape: f64, x: f64) -> f64 {
    if !are_valid(mean, shape) {
        f64::NAN
    } else if x <= 0.0 || x == f64::INFINITY {
        f64::NEG_INFINITY
    } else {
        normal::log_density((x / mean - 1.0) * shape.sqrt() / x.sqrt()) + 0.5 * shape.ln()
            - 1.5 * x.ln()
    }
}

fn are_valid(mean: f64, shape: f64) -> bool {
    mean >= 1e-100 && (1e-100..=1e100).contains(&shape)
}

/// M(centre − half) − M(centre + half) for Mills' ratio M, by its series where they would cancel.
fn mills_difference(centre: f64, half: f64) -> f64 {
    if half > 1e-3 {
        return mills_ratio(centre - half) - mills_ratio(centre + half);
    }
    let mills = mills_ratio(centre);
    let first = centre * mills - 1.0;
    let third = centre * (centre * first + mills) + 2.0 * first;
    -half * (2.0 * first + third * half * half / 3.0)
}
