use inverse_cdf::beta;

use super::LawError;
use super::error::require;

/// The beta law, with a density proportional to x^(a − 1)·(1 − x)^(b − 1).
///
/// No draw is 0 or 1. Under a small shape, many round to the last value before one of them, where
/// the log density is that of the whole mass beyond.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Beta {
    a: f64,
    b: f64,
}

impl Beta {
    /// Makes the law with the mean a / (a + b).
    ///
    /// # Errors
    /// Unless both shapes are from 10⁻⁶ to 10¹⁰.
    pub fn new(a: f64, b: f64) -> Result<Self, LawError> {
        let shape = |value| {
            require(beta::SHAPES.contains(&value), "a beta shape", value, "from 1e-6 to 1e10")
        };
        Ok(Self { a: shape(a)?, b: shape(b)? })
    }

    fn quantile(&self, u: f64) -> f64 {
        beta::quantile(self.a, self.b, u)
    }

    fn log_density_at(&self, x: f64) -> f64 {
        let width = match x {
            f64::MIN_POSITIVE => x / self.a,
            _ if x == 1_f64.next_down() => (1.0 - x) / self.b,
            _ => 1.0,
        };
        beta::log_density(self.a, self.b, x) + width.ln()
    }
}

scalar_law!(Beta);
