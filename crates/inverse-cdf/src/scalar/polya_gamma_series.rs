//! The law of x = 4w for w ~ PG(1, 2z), from its two alternating series.
//!
//! For small x it is an alternating sum of inverse Gaussian laws, one for each odd a. For large x
//! it is one of exponential laws, with rates z²/2 + a²π²/8.

use std::f64::consts::{FRAC_PI_2, LN_2, PI};

use super::normal::{self, mills_ratio};

/// Where the two series converge equally fast (Devroye, Stat. Probab. Lett. 79, 2009).
pub(crate) const CROSSOVER: f64 = 0.64;
const NEGLIGIBLE: f64 = 1e-17;
/// The slowest series falls by e^(−2 / `CROSSOVER`) a term.
const MAX_TERMS: u32 = 16;
const MAX_NEWTON_STEPS: usize = 50;
/// From here on the law is an inverse Gaussian whose skew is lost in rounding.
const NORMAL_LIMIT: f64 = 1e15;

pub(crate) fn log_cosh(z: f64) -> f64 {
    z + (-2.0 * z).exp().ln_1p() - LN_2
}

/// The quantile at Φ(score), given the log of the smaller tail, Φ(−|score|).
pub(crate) fn quantile(z: f64, score: f64, target_log_tail: f64) -> f64 {
    // Solving rate·√x − 1/√x = score gets the leading order of both tails right.
    let rate = z.hypot(FRAC_PI_2);
    let mut x = (2.0 * (0.5 * score / rate.sqrt()).asinh()).exp() / rate;
    if z >= NORMAL_LIMIT {
        return x;
    }
    let upper = score > 0.0;
    for _ in 0..MAX_NEWTON_STEPS {
        let log_value = log_tail(z, x, upper);
        let step = (target_log_tail - log_value) * (log_value - log_density(z, x)).exp() / x;
        x *= if upper { -step } else { step }.clamp(-1.0, 1.0).exp();
        if step.abs() < (1e-8 / rate.sqrt()).max(1e-15) {
            break;
        }
    }
    x
}

/// ln F(x), or ln(1 − F(x)) if `upper`.
pub(crate) fn log_tail(z: f64, x: f64, upper: bool) -> f64 {
    let (log_value, is_upper) = if x > CROSSOVER {
        let rate = |a: f64| 0.5 * z * z + a * a * PI * PI / 8.0;
        let sum = alternating_sum(|a| exponential_term(a, x) / rate(a));
        (exponential_log_scale(z, x) + sum.ln(), true)
    } else {
        let is_upper = z * x > 1.0;
        let sum = alternating_sum(|a| inverse_gaussian_tail(a, z, x, is_upper));
        (inverse_gaussian_log_scale(z, x) + sum.max(0.0).ln(), is_upper)
    };
    if is_upper == upper { log_value } else { (-log_value.exp()).ln_1p() }
}

pub(crate) fn log_density(z: f64, x: f64) -> f64 {
    if x > CROSSOVER {
        exponential_log_scale(z, x) + alternating_sum(|a| exponential_term(a, x)).ln()
    } else {
        let sum = alternating_sum(|a| a * inverse_gaussian_decay(a, x));
        inverse_gaussian_log_scale(z, x) - 1.5 * x.ln() + sum.ln()
    }
}

/// term(1) − term(3) + term(5) − …
fn alternating_sum(term: impl Fn(f64) -> f64) -> f64 {
    let mut sum = 0.0;
    for n in 0..MAX_TERMS {
        let value = term(f64::from(2 * n + 1));
        sum += if n % 2 == 0 { value } else { -value };
        if value <= NEGLIGIBLE * sum {
            break;
        }
    }
    sum
}

fn exponential_log_scale(z: f64, x: f64) -> f64 {
    log_cosh(z) - (0.5 * z * z + PI * PI / 8.0) * x
}

fn exponential_term(a: f64, x: f64) -> f64 {
    a * FRAC_PI_2 * (-(a * a - 1.0) * PI * PI / 8.0 * x).exp()
}

/// The factor that all inverse Gaussian terms share, kept apart so that nothing underflows.
fn inverse_gaussian_log_scale(z: f64, x: f64) -> f64 {
    (-2.0 * z).exp().ln_1p() + normal::log_density((1.0 - z * x) / x.sqrt())
}

fn inverse_gaussian_decay(a: f64, x: f64) -> f64 {
    (-0.5 * (a * a - 1.0) / x).exp()
}

/// One tail of the law for `a`, weighted, and divided by the shared factor.
fn inverse_gaussian_tail(a: f64, z: f64, x: f64, upper: bool) -> f64 {
    let score = (a - z * x) / x.sqrt();
    let mirrored = mills_ratio((a + z * x) / x.sqrt());
    let decay = inverse_gaussian_decay(a, x);
    if !upper {
        decay * (mills_ratio(score) + mirrored)
    } else if score <= 0.0 {
        decay * (mills_ratio(-score) - mirrored)
    } else {
        let log_mass = -(a - 1.0) * z - normal::log_density((1.0 - z * x) / x.sqrt());
        log_mass.exp() - decay * (mills_ratio(score) + mirrored)
    }
}
