//! The proposal of the Pólya-Gamma rejection sampler, one value at a time.

use std::f64::consts::PI;

use super::normal::{self, mills_ratio};
use super::{is_inside_unit_interval, polya_gamma_series as series};

/// Where the two pieces meet.
pub const SPLIT: f64 = series::CROSSOVER / 4.0;

/// No value of [`rejection_probability`] is larger.
pub const MAX_REJECTION_PROBABILITY: f64 = 0.0058;

const MAX_NEWTON_STEPS: usize = 50;

/// Returns the rate at which the exponential piece decays.
pub fn exponential_rate(tilt: f64) -> f64 {
    0.5 * (tilt * tilt + PI * PI)
}

/// Returns the probability that the sampler rejects a proposed `x`. It is the same for every tilt.
pub fn rejection_probability(x: f64) -> f64 {
    let decay = if x > SPLIT { -4.0 * PI * PI * x } else { -1.0 / x }.exp();
    decay * (3.0 - decay.powi(2) * (5.0 - 7.0 * decay.powi(3)))
}

/// Returns the quantile at `u`, for one value.
pub fn quantile(tilt: f64, u: f64) -> f64 {
    if !is_inside_unit_interval(u) || !tilt.is_finite() {
        return f64::NAN;
    }
    let z = 0.5 * tilt.abs();
    let (log_mass, odds) = (log_inverse_gaussian_cdf(z, split_score(z)), exponential_odds(z));
    let share = odds / (1.0 + odds);
    if 1.0 - u < share {
        return SPLIT - ((1.0 - u) / share).ln() / exponential_rate(tilt);
    }
    let target = u.ln() + log_mass + odds.ln_1p();
    let mut score = -normal::quantile(u);
    for _ in 0..MAX_NEWTON_STEPS {
        score = score.max(split_score(z));
        let log_cdf = log_inverse_gaussian_cdf(z, score);
        let density =
            (normal::log_density(score) - log_cdf).exp() * (1.0 + score / mirrored(z, score));
        let step = ((log_cdf - target) / density).clamp(-1.0, 1.0);
        score += step;
        if step.abs() < 1e-8 {
            break;
        }
    }
    (score + mirrored(z, score)).recip().powi(2)
}

pub(crate) fn exponential_share(tilt: f64) -> f64 {
    let odds = exponential_odds(0.5 * tilt.abs());
    if tilt.is_finite() { odds / (1.0 + odds) } else { f64::NAN }
}

// With z = |c|/2 and x four times the value, the inverse Gaussian piece is nearly normal in the
// score a = 1/√x − z√x. Its CDF is Φ(−a) + e^(2z)·Φ(−b), with the mirrored score b = √(a² + 4z).

/// √x at the split.
pub(crate) const SPLIT_ROOT: f64 = 0.8;
/// The exponential piece has mass π·e^(`MASS_EXPONENT` − a²/2) / rate, with a taken at the split.
pub(crate) const MASS_EXPONENT: f64 = 0.125 / SPLIT - 0.5 * PI * PI * SPLIT;

fn split_score(z: f64) -> f64 {
    SPLIT_ROOT.recip() - SPLIT_ROOT * z
}

fn mirrored(z: f64, score: f64) -> f64 {
    score.hypot(2.0 * z.sqrt())
}

fn log_inverse_gaussian_cdf(z: f64, score: f64) -> f64 {
    let log_cdf = normal::log_cdf(-score);
    let ratio = (normal::log_density(score) - log_cdf).exp() * mills_ratio(mirrored(z, score));
    log_cdf + ratio.ln_1p()
}

/// The exponential piece's mass over the other's.
fn exponential_odds(z: f64) -> f64 {
    let score = split_score(z);
    let exponent = MASS_EXPONENT - 0.5 * score * score - log_inverse_gaussian_cdf(z, score);
    PI * exponent.exp() / exponential_rate(2.0 * z)
}
