//! Laws on the positive numbers.

use inverse_cdf::{gamma, inverse_gaussian, polya_gamma};

use super::LawError;
use super::error::{finite, moderate, require};

/// The least gamma draw. It is the same under every rate, so that two laws can share it.
const FLOOR: f64 = 1e-200;

/// The gamma law, with a density proportional to x^(shape − 1)·exp(−rate·x).
///
/// Under a shape below 0.1, a draw can fall short of 10⁻²⁰⁰. It is then raised to that, where the log
/// density is that of the whole mass below.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Gamma {
    shape: f64,
    rate: f64,
}

impl Gamma {
    /// Makes the law with the mean `shape` / `rate`.
    ///
    /// # Errors
    /// Unless both are from 10⁻¹⁰⁰ to 10¹⁰⁰.
    pub fn new(shape: f64, rate: f64) -> Result<Self, LawError> {
        Ok(Self { shape: moderate("a gamma shape", shape)?, rate: moderate("a gamma rate", rate)? })
    }

    fn quantile(&self, u: f64) -> f64 {
        (gamma::quantile(self.shape, u) / self.rate).max(FLOOR)
    }

    fn log_density_at(&self, x: f64) -> f64 {
        let width = if x > 0.0 && x < 1.001 * FLOOR { x.ln() - self.shape.ln() } else { 0.0 };
        gamma::log_density(self.shape, self.rate * x) + self.rate.ln() + width
    }
}

/// The law of 1 / x for a [`Gamma`] x: its density is proportional to x^(−shape − 1)·exp(−scale/x).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct InverseGamma(Gamma);

impl InverseGamma {
    /// Makes the law with the mean `scale` / (`shape` − 1), if the shape is above 1.
    ///
    /// # Errors
    /// Unless both are from 10⁻¹⁰⁰ to 10¹⁰⁰.
    pub fn new(shape: f64, scale: f64) -> Result<Self, LawError> {
        let shape = moderate("an inverse gamma shape", shape)?;
        Ok(Self(Gamma { shape, rate: moderate("an inverse gamma scale", scale)? }))
    }

    /// It falls as `u` rises, which keeps every digit of the heavy tail.
    fn quantile(&self, u: f64) -> f64 {
        self.0.quantile(u).recip()
    }

    fn log_density_at(&self, x: f64) -> f64 {
        if x <= 0.0 { f64::NEG_INFINITY } else { self.0.log_density_at(x.recip()) - 2.0 * x.ln() }
    }
}

/// The inverse Gaussian law, whose variance is mean³ / shape.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct InverseGaussian {
    mean: f64,
    shape: f64,
}

impl InverseGaussian {
    /// Makes the law with this mean and shape. An infinite mean gives the limit, which is Lévy's
    /// law.
    ///
    /// # Errors
    /// Unless `mean` is at least 10⁻¹⁰⁰, and `shape` is from 10⁻¹⁰⁰ to 10¹⁰⁰.
    pub fn new(mean: f64, shape: f64) -> Result<Self, LawError> {
        Ok(Self {
            mean: require(mean >= 1e-100, "an inverse Gaussian mean", mean, "at least 1e-100")?,
            shape: moderate("an inverse Gaussian shape", shape)?,
        })
    }

    fn quantile(&self, u: f64) -> f64 {
        inverse_gaussian::quantile(self.mean, self.shape, u)
    }

    fn log_density_at(&self, x: f64) -> f64 {
        inverse_gaussian::log_density(self.mean, self.shape, x)
    }
}

/// The Pólya-Gamma law PG(1, tilt) of Polson, Scott and Windle (JASA 108, 2013). PG(b, tilt) is the
/// sum of b of these.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PolyaGamma {
    tilt: f64,
}

impl PolyaGamma {
    /// Makes the law with this tilt. In a logistic model, the tilt is the linear predictor.
    ///
    /// # Errors
    /// Unless it is finite.
    pub fn new(tilt: f64) -> Result<Self, LawError> {
        Ok(Self { tilt: finite("a Pólya-Gamma tilt", tilt)? })
    }

    fn quantile(&self, u: f64) -> f64 {
        let mut value = [0.0];
        polya_gamma::quantiles(&[self.tilt], &[u], &mut value).map_or(f64::NAN, |()| value[0])
    }

    fn log_density_at(&self, x: f64) -> f64 {
        polya_gamma::log_density(self.tilt, x)
    }
}

scalar_law!(Gamma, InverseGamma, InverseGaussian, PolyaGamma);
