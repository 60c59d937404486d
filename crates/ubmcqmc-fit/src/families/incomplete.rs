//! The regularized incomplete gamma and beta functions, to an absolute 10⁻⁶ at any size.

use inverse_cdf::normal;
use statrs::function::beta::checked_beta_reg;
use statrs::function::gamma::{checked_gamma_lr, ln_gamma};

pub(crate) const ACCURACY: f64 = 1e-6;
/// From this shape on, the first term of Temme's uniform expansion is accurate enough.
const LARGE_SHAPE: f64 = 400.0;
/// With one shape above this and a small other one, a beta law is a gamma law.
const HUGE_SHAPE: f64 = 1e6;

pub(crate) fn incomplete_gamma(shape: f64, x: f64) -> f64 {
    if x < 1e-10 {
        // The library takes so small an argument for 0, though a small shape can have much of its mass below it.
        return (shape * x.ln() - ln_gamma(shape + 1.0)).exp();
    } else if shape < LARGE_SHAPE || x >= 1e100 {
        return checked_gamma_lr(shape, x).unwrap_or(f64::from(x > shape));
    }
    let root = shape.sqrt();
    saddlepoint((x - shape) / root, shape * deviance((x - shape) / shape), 2.0 / root)
}

/// `point` is x and 1 − x, so that neither loses its digits.
pub(crate) fn incomplete_beta([a, b]: [f64; 2], point @ [x, rest]: [f64; 2]) -> f64 {
    if point.contains(&0.0) {
        f64::from(rest == 0.0)
    } else if a > b {
        1.0 - incomplete_beta([b, a], [rest, x])
    } else if a >= LARGE_SHAPE {
        let (excess, sd) = (b * x - a * rest, (a * b / (a + b)).sqrt());
        let half_square = a * deviance(excess / a) + b * deviance(-excess / b);
        saddlepoint(excess / sd, half_square, 2.0 * (b - a) / ((a + b) * sd))
    } else if b >= HUGE_SHAPE {
        incomplete_gamma(a, -(b + 0.5 * (a - 1.0)) * if x < 0.5 { (-x).ln_1p() } else { rest.ln() })
    } else {
        checked_beta_reg(a, b, x).unwrap_or(f64::NAN)
    }
}

/// d − ln(1 + d).
fn deviance(d: f64) -> f64 {
    if d.abs() < 1e-3 {
        d * d * (0.5 - d * (1.0 / 3.0 - d * (0.25 - 0.2 * d)))
    } else {
        d - d.max(-1.0).ln_1p()
    }
}

/// The formula of Lugannani and Rice, from the standardized point, half the square of the signed root of its
/// likelihood ratio, and the skewness.
fn saddlepoint(standardized: f64, half_square: f64, skewness: f64) -> f64 {
    let root = (2.0 * half_square).sqrt().copysign(standardized);
    let correction =
        if root.abs() < 1e-4 { skewness / 6.0 } else { root.recip() - standardized.recip() };
    normal::cdf(root) + normal::log_density(root).exp() * correction
}
