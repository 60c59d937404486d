//! The normal law truncated to [0, ∞), one value at a time.

use super::is_inside_unit_interval;
use super::normal::{self, mills_ratio};

/// Below this, mean + Φ⁻¹(·) has cancelled too many digits, and a series takes over.
pub(crate) const NEAR_ZERO: f64 = 1e-6;
/// Below this mean, the mass above zero is handled by its logarithm.
const FAR_TAIL: f64 = -5.0;
const MAX_NEWTON_STEPS: usize = 20;

/// Returns the quantile at `u`, for one value. `mean` is that of the law before truncation.
pub fn quantile(mean: f64, u: f64) -> f64 {
    if !is_inside_unit_interval(u) || !mean.is_finite() {
        return f64::NAN;
    }
    if mean < FAR_TAIL {
        return far_tail_quantile(-mean, u);
    }
    let mass = normal::cdf(mean);
    let below = normal::cdf(-mean) + u * mass;
    let x = if below < 0.5 {
        mean + normal::quantile(below)
    } else {
        mean - normal::quantile((1.0 - u) * mass)
    };
    if x < NEAR_ZERO { near_zero_quantile(-mean, u) } else { x }
}

/// Returns the log density at `x`: −∞ below zero.
pub fn log_density(mean: f64, x: f64) -> f64 {
    if x < 0.0 {
        f64::NEG_INFINITY
    } else if mean < FAR_TAIL {
        x * (mean - 0.5 * x) - mills_ratio(-mean).ln()
    } else {
        normal::log_density(x - mean) - normal::log_cdf(mean)
    }
}

/// Inverts the cumulative hazard to second order. `cut` is the bound's standard score.
fn near_zero_quantile(cut: f64, u: f64) -> f64 {
    let mills = mills_ratio(cut);
    if mills.is_infinite() {
        return 0.0;
    }
    let first_order = -(-u).ln_1p() * mills;
    first_order * (1.0 - 0.5 * (first_order / mills - cut * first_order))
}

/// Newton's method on the cumulative hazard, which is convex, so the steps do not overshoot.
fn far_tail_quantile(cut: f64, u: f64) -> f64 {
    let mut x = near_zero_quantile(cut, u);
    if x < NEAR_ZERO {
        return x;
    }
    let target = -(-u).ln_1p();
    let mills_at_cut = mills_ratio(cut);
    for _ in 0..MAX_NEWTON_STEPS {
        let mills = mills_ratio(cut + x);
        let step = (x * (cut + 0.5 * x) - (mills / mills_at_cut).ln() - target) * mills;
        x -= step;
        if step.abs() < 1e-8 * x {
            break;
        }
    }
    x
}
