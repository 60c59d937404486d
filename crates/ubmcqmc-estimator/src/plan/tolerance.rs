use crate::{Moments, PlanError};

/// The largest Monte Carlo standard error wanted of any posterior mean, in posterior sds.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Tolerance {
    sds: f64,
    interval: Option<f64>,
}

impl Tolerance {
    /// Allows each mean a standard error of `sds` posterior standard deviations.
    ///
    /// # Errors
    /// It fails with [`PlanError::InvalidTolerance`] unless `sds` is from 10⁻⁸ to 1.
    pub fn new(sds: f64) -> Result<Self, PlanError> {
        let is_valid = (1e-8..=1.0).contains(&sds);
        is_valid.then_some(Self { sds, interval: None }).ok_or(PlanError::InvalidTolerance)
    }

    /// Also asks that each parameter's median, and the ends of its central interval with this
    /// `probability`, be good to [`for_quantiles`](Self::for_quantiles).
    ///
    /// # Errors
    /// It fails with [`PlanError::InvalidInterval`] unless `probability` is from 0.01 to 0.999.
    pub fn with_interval(self, probability: f64) -> Result<Self, PlanError> {
        let is_valid = (0.01..=0.999).contains(&probability);
        is_valid
            .then_some(Self { interval: Some(probability), ..self })
            .ok_or(PlanError::InvalidInterval)
    }

    /// Returns the standard error allowed in a quantile, in posterior sds. Quantiles are harder to
    /// estimate than means, so they are allowed six times the tolerance: 0.006 by default. Below
    /// the default, their allowance shrinks only as the square root of the tolerance. They gain far
    /// less from quasi-random inputs than means do, and would otherwise set the cost of every
    /// accurate run.
    pub fn for_quantiles(self) -> f64 {
        6.0 * self.sds.max((self.sds * Self::default().sds).sqrt())
    }

    /// The probability beyond each end of the interval.
    pub(crate) fn tail(self) -> Option<f64> {
        self.interval.map(|probability| (1.0 - probability) / 2.0)
    }

    /// Returns the tolerance, in posterior sds.
    pub fn value(self) -> f64 {
        self.sds
    }

    /// Tells whether every mean's estimated error is within it.
    pub fn is_met_by(self, moments: &Moments) -> bool {
        moments.relative_error() <= self.sds
    }
}

/// The default is 0.001, which is the accuracy of a million independent draws.
impl Default for Tolerance {
    fn default() -> Self {
        Self { sds: 1e-3, interval: None }
    }
}
