//! The gamma quantile to full precision, one value at a time.

use special::Gamma;

use super::newton::log_complement;
use super::normal::{self, LN_SQRT_2PI};

/// From this shape on, the Cornish-Fisher expansion is exact to rounding.
const ASYMPTOTIC_SHAPE: f64 = 1e6;
/// Both expansions need at most about 9√shape terms.
const MAX_TERMS: u32 = 20_000;
const MAX_NEWTON_STEPS: usize = 100;

/// The quantile of Gamma(shape, 1) at Φ(score), given the log of the smaller tail, Φ(−|score|).
pub(crate) fn quantile(shape: f64, score: f64, log_tail: f64) -> f64 {
    if shape >= ASYMPTOTIC_SHAPE {
        return cornish_fisher(shape, score);
    }
    let upper = score > 0.0;
    // P(x) < x^shape / Γ(shape + 1), with a relative gap of order x.
    let log_lower = if upper { log_complement(log_tail) } else { log_tail };
    let lower_bound = ((log_lower + Gamma::ln_gamma(shape + 1.0).0) / shape).exp();
    if lower_bound < 1e-17 {
        return lower_bound.max(f64::MIN_POSITIVE);
    }
    let wilson_hilferty =
        shape * (1.0 - 1.0 / (9.0 * shape) + score / (3.0 * shape.sqrt())).powi(3);
    let mut x = if shape < 0.1 { lower_bound } else { wilson_hilferty.max(lower_bound) };
    // Both log tails are concave in ln x, so Newton's method converges from anywhere.
    for _ in 0..MAX_NEWTON_STEPS {
        let log_slope = log_density_of_log(shape, x);
        let log_value = log_tail_at(shape, x, log_slope, upper);
        let step = (log_tail - log_value) * (log_value - log_slope).exp();
        let step = if upper { (-step).min(2.0) } else { step };
        x *= step.exp();
        if step.abs() * (1.0 + shape.sqrt()) < 1e-9 {
            break;
        }
    }
    x
}

pub(crate) fn quantile_at_score(shape: f64, score: f64) -> f64 {
    quantile(shape, score, normal::log_cdf(-score.abs()))
}

/// ln(x^shape e^−x / Γ(shape)), without the cancellation that large shapes bring.
pub(crate) fn log_density_of_log(shape: f64, x: f64) -> f64 {
    if shape < 20.0 {
        return shape * x.ln() - x - Gamma::ln_gamma(shape).0;
    }
    let excess = (x - shape) / shape;
    let log_ratio = if excess > -0.5 { excess.ln_1p() } else { (x / shape).ln() };
    let stirling = [1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0]
        .iter()
        .fold(0.0, |sum, c| sum / (shape * shape) + c);
    shape * (log_ratio - excess) + 0.5 * shape.ln() - LN_SQRT_2PI - stirling / shape
}

fn log_tail_at(shape: f64, x: f64, log_slope: f64, upper: bool) -> f64 {
    let use_fraction = x > shape + 1.0;
    let factor = if use_fraction { upper_fraction(shape, x) } else { lower_series(shape, x) };
    let log_tail = log_slope + factor.ln();
    if use_fraction == upper { log_tail } else { log_complement(log_tail) }
}

/// DLMF 8.7.1.
fn lower_series(shape: f64, x: f64) -> f64 {
    let (mut term, mut sum) = (1.0, 1.0);
    for k in 1..MAX_TERMS {
        term *= x / (shape + f64::from(k));
        sum += term;
        if term < 1e-18 * sum {
            break;
        }
    }
    sum / shape
}

/// Legendre's continued fraction, summed as the differences of its convergents.
fn upper_fraction(shape: f64, x: f64) -> f64 {
    let mut denominator = x + 1.0 - shape;
    let mut ratio = 1.0 / denominator;
    let (mut difference, mut sum) = (ratio, ratio);
    for k in (1..MAX_TERMS).map(f64::from) {
        let numerator = k * (shape - k);
        denominator += 2.0;
        let next_ratio = 1.0 / (denominator + numerator * ratio);
        difference *= -numerator * ratio * next_ratio;
        ratio = next_ratio;
        sum += difference;
        if difference.abs() < 1e-18 * sum {
            break;
        }
    }
    sum
}

fn cornish_fisher(shape: f64, score: f64) -> f64 {
    let square = score * score;
    let terms = [
        (((12.0 * square - 243.0) * square - 923.0) * square + 1472.0) / 204_120.0,
        score * ((9.0 * square + 256.0) * square - 433.0) / 38_880.0,
        -((3.0 * square + 7.0) * square - 16.0) / 810.0,
        score * (square - 7.0) / 36.0,
        (square - 1.0) / 3.0,
        score,
        1.0,
    ];
    let root = shape.sqrt();
    shape * terms.iter().fold(0.0, |sum, term| sum / root + term)
}
