use crate::{Moments, PlanError};

/// The largest Monte Carlo standard error wanted of any posterior mean, in posterior sds.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Tolerance(f64);

impl Tolerance {
    /// # Errors
    /// [`PlanError::InvalidTolerance`] unless `sds` is from 10⁻⁸ to 1.
    pub fn new(sds: f64) -> Result<Self, PlanError> {
        (1e-8..=1.0).contains(&sds).then_some(Self(sds)).ok_or(PlanError::InvalidTolerance)
    }

    /// In posterior sds.
    pub fn value(self) -> f64 {
        self.0
    }

    /// Whether every mean's estimated error is within it.
    pub fn is_met_by(self, moments: &Moments) -> bool {
        moments.relative_error() <= self.0
    }
}

/// 0.001: the accuracy of a million independent draws.
impl Default for Tolerance {
    fn default() -> Self {
        Self(1e-3)
    }
}
