use crate::{Moments, PlanError};

/// The largest Monte Carlo standard error wanted of any posterior mean, in posterior sds.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Tolerance {
    sds: f64,
    interval: Option<f64>,
}

impl Tolerance {
    /// # Errors
    /// [`PlanError::InvalidTolerance`] unless `sds` is from 10⁻⁸ to 1.
    pub fn new(sds: f64) -> Result<Self, PlanError> {
        let is_valid = (1e-8..=1.0).contains(&sds);
        is_valid.then_some(Self { sds, interval: None }).ok_or(PlanError::InvalidTolerance)
    }

    /// Also asks that each parameter's median, and the ends of its central interval with this
    /// `probability`, be good to [`for_quantiles`](Self::for_quantiles).
    ///
    /// # Errors
    /// [`PlanError::InvalidInterval`] unless `probability` is from 0.01 to 0.999.
    pub fn with_interval(self, probability: f64) -> Result<Self, PlanError> {
        let is_valid = (0.01..=0.999).contains(&probability);
        is_valid
            .then_some(Self { interval: Some(probability), ..self })
            .ok_or(PlanError::InvalidInterval)
    }

    /// The most standard error expected of a quantile, in posterior sds: 6T from the default
    /// up. Below that it falls as √T, since quantiles gain far less from even inputs than means
    /// do, and would otherwise set the cost of every tight tolerance.
    pub fn for_quantiles(self) -> f64 {
        6.0 * self.sds.max((self.sds * Self::default().sds).sqrt())
    }

    /// The probability beyond each end of the interval.
    pub(crate) fn tail(self) -> Option<f64> {
        self.interval.map(|probability| (1.0 - probability) / 2.0)
    }

    /// In posterior sds.
    pub fn value(self) -> f64 {
        self.sds
    }

    /// Whether every mean's estimated error is within it.
    pub fn is_met_by(self, moments: &Moments) -> bool {
        moments.relative_error() <= self.sds
    }
}

/// 0.001: the accuracy of a million independent draws.
impl Default for Tolerance {
    fn default() -> Self {
        Self { sds: 1e-3, interval: None }
    }
}
