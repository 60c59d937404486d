use inverse_cdf::{normal, truncated_normal};

use super::LawError;
use super::error::{finite, positive};

/// The normal law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Normal {
    mean: f64,
    sd: f64,
}

impl Normal {
    /// Makes the law with this mean and standard deviation.
    ///
    /// # Errors
    /// Unless both are finite, and `sd` is positive.
    pub fn new(mean: f64, sd: f64) -> Result<Self, LawError> {
        Ok(Self { mean: finite("a normal mean", mean)?, sd: positive("a normal sd", sd)? })
    }

    /// Makes the law in the form that conjugate updates give: the log density is linear·x −
    /// precision·x²/2 and a constant, so the mean is `linear` / `precision`.
    ///
    /// # Errors
    /// Unless both are finite, and `precision` is positive.
    pub fn canonical(linear: f64, precision: f64) -> Result<Self, LawError> {
        let variance = positive("a normal precision", precision)?.recip();
        Self::new(linear * variance, variance.sqrt())
    }

    fn quantile(&self, u: f64) -> f64 {
        self.mean + self.sd * normal::quantile(u)
    }

    fn log_density_at(&self, x: f64) -> f64 {
        normal::log_density((x - self.mean) / self.sd) - self.sd.ln()
    }
}

/// A normal law kept within an interval, which may lie far out in its tail.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TruncatedNormal {
    whole: Normal,
    bounds: [f64; 2],
}

impl TruncatedNormal {
    /// Makes the law from its `mean` and `sd` before truncation. Either of the `bounds` may be
    /// infinite.
    ///
    /// # Errors
    /// It fails as [`Normal::new`], and unless the first bound is below the second.
    pub fn new(mean: f64, sd: f64, bounds: [f64; 2]) -> Result<Self, LawError> {
        let whole = Normal::new(mean, sd)?;
        if bounds[0] / sd < bounds[1] / sd {
            Ok(Self { whole, bounds })
        } else {
            Err(LawError::new(format!(
                "a truncated normal's bounds are {bounds:?}; the first must be below the second"
            )))
        }
    }

    /// The mean and the bounds, in sds.
    fn scaled(&self) -> (f64, [f64; 2]) {
        (self.whole.mean / self.whole.sd, self.bounds.map(|bound| bound / self.whole.sd))
    }

    fn quantile(&self, u: f64) -> f64 {
        let ((mean, bounds), [lower, upper]) = (self.scaled(), self.bounds);
        (self.whole.sd * truncated_normal::quantile(mean, bounds, u)).clamp(lower, upper)
    }

    fn log_density_at(&self, x: f64) -> f64 {
        let (mean, bounds) = self.scaled();
        truncated_normal::log_density(mean, bounds, x / self.whole.sd) - self.whole.sd.ln()
    }
}

scalar_law!(Normal, TruncatedNormal);
