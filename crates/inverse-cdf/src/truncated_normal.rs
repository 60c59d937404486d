//! N(mean, 1) truncated to an interval, one value at a time.
//!
//! The mean is finite, `lower` is below `upper`, and either may be infinite. Anything else gives
//! NaN. The quantile's error is below 10⁻¹² (relative above 1, absolute below), however far the
//! interval is from the mean. [`positive_normal`](crate::positive_normal) is the vector form for
//! one bound.

use std::f64::consts::FRAC_1_SQRT_2;

use special::Error as _;

use crate::scalar::is_inside_unit_interval;
use crate::scalar::normal::{self, mills_ratio};

const MAX_NEWTON_STEPS: usize = 30;

/// Returns the quantile at `u`. `mean` is that of the law before truncation.
pub fn quantile(mean: f64, [lower, upper]: [f64; 2], u: f64) -> f64 {
    if !are_valid(mean, lower, upper) || !is_inside_unit_interval(u) {
        return f64::NAN;
    }
    let x = if lower > mean {
        lower + excess(lower - mean, upper - lower, [u, 1.0 - u])
    } else if upper < mean {
        upper - excess(mean - upper, upper - lower, [1.0 - u, u])
    } else {
        let mass = central_mass(lower - mean, upper - mean);
        let score = |tail: f64| normal::quantile(tail.max(f64::MIN_POSITIVE));
        match normal::cdf(lower - mean) + u * mass {
            below @ ..0.5 => mean + score(below),
            _ => mean - score(normal::cdf(mean - upper) + (1.0 - u) * mass),
        }
    };
    x.clamp(lower, upper)
}

/// Returns the log density at `x`: −∞ outside the interval.
pub fn log_density(mean: f64, [lower, upper]: [f64; 2], x: f64) -> f64 {
    let in_tail = |cut: f64, excess: f64| {
        let share = -(-hazard(cut, upper - lower)).exp_m1();
        -excess * (cut + 0.5 * excess) - mills_ratio(cut).ln() - share.ln()
    };
    if !are_valid(mean, lower, upper) {
        f64::NAN
    } else if x < lower || x > upper {
        f64::NEG_INFINITY
    } else if lower > mean {
        in_tail(lower - mean, x - lower)
    } else if upper < mean {
        in_tail(mean - upper, upper - x)
    } else {
        normal::log_density(x - mean) - central_mass(lower - mean, upper - mean).ln()
    }
}

fn are_valid(mean: f64, lower: f64, upper: f64) -> bool {
    mean.is_finite() && lower < upper && (lower - mean).max(mean - upper) < f64::INFINITY
}

/// The two terms have one sign, since the interval holds 0.
fn central_mass(lower: f64, upper: f64) -> f64 {
    0.5 * ((upper * FRAC_1_SQRT_2).error() - (lower * FRAC_1_SQRT_2).error())
}

/// −ln P(Z > cut + excess | Z > cut), for a positive cut.
fn hazard(cut: f64, excess: f64) -> f64 {
    if excess < 1e-5 {
        // The midpoint rule, where the two ratios below would cancel.
        excess / mills_ratio(cut + 0.5 * excess)
    } else {
        excess * (cut + 0.5 * excess) - (mills_ratio(cut + excess) / mills_ratio(cut)).ln()
    }
}

/// How far past the cut the quantile lies that has `near` on the cut's side of it and `far` beyond.
fn excess(cut: f64, width: f64, [near, far]: [f64; 2]) -> f64 {
    let whole = hazard(cut, width);
    let target = if near < 0.5 || whole < 1.0 {
        -(near * (-whole).exp_m1()).ln_1p()
    } else {
        -(far + near * (-whole).exp()).ln()
    };
    // The hazard is convex and this start is past the root, so no step overshoots.
    let mut x = target * mills_ratio(cut);
    for _ in 0..MAX_NEWTON_STEPS {
        let step = (hazard(cut, x) - target) * mills_ratio(cut + x);
        x -= step;
        if step.abs() <= 1e-8 * x {
            break;
        }
    }
    x
}
