//! The beta law, one value at a time, for shapes in [`SHAPES`].
//!
//! The quantile's relative error is below 10⁻¹¹ for shapes from 0.1 to 10⁴, and grows slowly
//! outside. One that would round to 0 or 1 is [`f64::MIN_POSITIVE`] or the last double below 1.

use std::ops::RangeInclusive;

use special::Beta;

use crate::scalar::incomplete_gamma::log_density_of_log;
use crate::scalar::newton::{self, Tail};
use crate::scalar::{is_inside_unit_interval, logistic, normal};

/// The shapes that are served. Any other gives NaN.
pub const SHAPES: RangeInclusive<f64> = 1e-6..=1e10;
/// The continued fraction needs at most about √shape terms.
const MAX_TERMS: u32 = 200_000;
/// Beyond this logit, a value or its complement underflows.
const LOGIT_LIMIT: f64 = 700.0;

/// Returns the quantile of Beta(a, b) at `u`, by Newton's method on its logit.
pub fn quantile(a: f64, b: f64, u: f64) -> f64 {
    if !are_valid(a, b) || !is_inside_unit_interval(u) {
        return f64::NAN;
    }
    let spread = (a.recip() + b.recip()).sqrt().min(2.0);
    let start = (a / b).ln() + spread * normal::quantile(u).clamp(-8.5, 8.5);
    let logit = newton::quantile(u, start, |logit| {
        let [x, y] = [logit, -logit].map(logistic::cdf);
        let log_density = if logit.abs() < LOGIT_LIMIT {
            log_density_of_logit(a, b, x, y)
        } else {
            a * logit.min(0.0) - b * logit.max(0.0) - a.ln_beta(b)
        };
        let is_upper = x * (b + 1.0) > y * (a + 1.0);
        let factor = if is_upper { fraction(b, a, y) } else { fraction(a, b, x) };
        Tail { is_upper, log_probability: log_density + factor.ln(), log_density }
    });
    logistic::cdf(logit).clamp(f64::MIN_POSITIVE, 1.0_f64.next_down())
}

/// Returns the log density of Beta(a, b) at `x`: −∞ unless `x` is strictly between 0 and 1.
pub fn log_density(a: f64, b: f64, x: f64) -> f64 {
    if !are_valid(a, b) {
        f64::NAN
    } else if x <= 0.0 || x >= 1.0 {
        f64::NEG_INFINITY
    } else {
        log_density_of_logit(a, b, x, 1.0 - x) - x.ln() - (-x).ln_1p()
    }
}

fn are_valid(a: f64, b: f64) -> bool {
    SHAPES.contains(&a) && SHAPES.contains(&b)
}

/// ln(xᵃ·yᵇ / B(a, b)) for y = 1 − x, as a ratio of gamma densities, in which nothing cancels.
fn log_density_of_logit(a: f64, b: f64, x: f64, y: f64) -> f64 {
    let sum = a + b;
    log_density_of_log(a, sum * x) + log_density_of_log(b, sum * y) - log_density_of_log(sum, sum)
}

/// The lower tail over the density of the logit: DLMF 8.17.22, by Lentz's method.
fn fraction(a: f64, b: f64, x: f64) -> f64 {
    let not_zero = |value: f64| if value == 0.0 { 1e-300 } else { value };
    let (mut above, mut below, mut value) = (1.0, 0.0, 1.0);
    for m in (0..MAX_TERMS).map(f64::from) {
        let (base, previous) = (a + 2.0 * m, value);
        let odd = -(a + m) * (a + b + m) * x / (base * (base + 1.0));
        let even = (m + 1.0) * (b - m - 1.0) * x / ((base + 1.0) * (base + 2.0));
        for term in [odd, even] {
            (above, below) = (not_zero(1.0 + term / above), not_zero(1.0 + term * below).recip());
            value *= above * below;
        }
        if (value - previous).abs() <= 2.0 * f64::EPSILON * value {
            break;
        }
    }
    (a * value).recip()
}
