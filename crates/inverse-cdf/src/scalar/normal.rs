//! The standard normal law, one value at a time.

use std::f64::consts::FRAC_1_SQRT_2;

use special::Error as _;

use super::is_inside_unit_interval;
use crate::coefficients::{
    CENTRAL_DENOMINATOR, CENTRAL_LIMIT, CENTRAL_NUMERATOR, TAIL_DENOMINATOR, TAIL_NUMERATOR,
};

pub(crate) const LN_SQRT_2PI: f64 = 0.918_938_533_204_672_8;

/// Returns the quantile at one probability `u`.
pub fn quantile(u: f64) -> f64 {
    if !is_inside_unit_interval(u) {
        return f64::NAN;
    }
    let product = u * (1.0 - u);
    if product >= CENTRAL_LIMIT {
        return (u - 0.5) * ratio(&CENTRAL_NUMERATOR, &CENTRAL_DENOMINATOR, product);
    }
    let root = (-u.min(1.0 - u).ln()).sqrt();
    ratio(&TAIL_NUMERATOR, &TAIL_DENOMINATOR, root).copysign(u - 0.5)
}

/// Returns the derivative of ln Φ, which is φ(x) / Φ(x), for one value.
pub fn log_cdf_slope(x: f64) -> f64 {
    mills_ratio(-x).recip()
}

/// Returns the CDF Φ(x). It has full relative accuracy in the lower tail, until it underflows near
/// x = −38.
pub fn cdf(x: f64) -> f64 {
    0.5 * (-x * FRAC_1_SQRT_2).compl_error()
}

/// Returns the logarithm of the CDF. It does not underflow in either tail.
pub fn log_cdf(x: f64) -> f64 {
    if x > 0.0 {
        (-cdf(-x)).ln_1p()
    } else if x > -MILLS_FRACTION_START {
        cdf(x).ln()
    } else {
        log_density(x) + mills_ratio(-x).ln()
    }
}

/// Returns the logarithm of the density.
pub fn log_density(x: f64) -> f64 {
    -0.5 * x * x - LN_SQRT_2PI
}

/// Where 16 levels of Laplace's continued fraction reach full precision.
const MILLS_FRACTION_START: f64 = 8.0;

/// Φ(−x) / φ(x).
pub(crate) fn mills_ratio(x: f64) -> f64 {
    if x < MILLS_FRACTION_START {
        cdf(-x) * (-log_density(x)).exp()
    } else {
        1.0 / (1..=16).rev().fold(x, |rest, k| x + f64::from(k) / rest)
    }
}

fn ratio(numerator: &[f64], denominator: &[f64], x: f64) -> f64 {
    let horner = |coefficients: &[f64]| coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c);
    horner(numerator) / horner(denominator)
}
