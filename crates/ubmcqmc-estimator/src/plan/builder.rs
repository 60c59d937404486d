use super::{MAX_REPLICATES, MAX_STEPS, Plan, Scheme};
use crate::error::check_range;
use crate::{Driver, PlanError};

/// Collects the choices of a [`Plan`]. [`build`](Self::build) gives defaults to those left open,
/// and [`Runner::plan`](crate::Runner::plan) makes them to suit a tolerance.
#[derive(Debug, Clone)]
#[must_use]
pub struct PlanBuilder {
    pub(crate) scheme: Scheme,
    pub(crate) driver: Option<Driver>,
    pub(crate) points: Option<u64>,
    pub(crate) replicates: Option<u64>,
    pub(crate) burn_in: Option<u64>,
    pub(crate) steps: Option<u64>,
    pub(crate) lag: u64,
    pub(crate) seed: u64,
    pub(super) bias_correction: bool,
    pub(crate) control_variates: Option<bool>,
    pub(super) drives_burn_in: bool,
    pub(crate) max_meeting_time: Option<u64>,
}

impl Plan {
    /// Starts a plan. Only the burn-in has no default.
    pub fn builder() -> PlanBuilder {
        PlanBuilder {
            scheme: Scheme::Ensemble,
            driver: None,
            points: None,
            replicates: None,
            burn_in: None,
            steps: None,
            lag: 1,
            seed: 0,
            bias_correction: true,
            control_variates: None,
            drives_burn_in: false,
            max_meeting_time: None,
        }
    }

    /// A builder with every choice of this plan, from which to make a variant of it.
    pub fn to_builder(&self) -> PlanBuilder {
        PlanBuilder {
            scheme: self.scheme,
            driver: Some(self.driver),
            points: Some(self.points),
            replicates: Some(self.replicates),
            burn_in: Some(self.burn_in),
            steps: (self.scheme == Scheme::Ensemble).then_some(self.steps),
            lag: self.lag,
            seed: self.seed,
            bias_correction: self.bias_correction,
            control_variates: Some(self.control_variates),
            drives_burn_in: self.drives_burn_in && self.scheme == Scheme::Sequential,
            max_meeting_time: Some(self.max_meeting_time),
        }
    }
}

impl PlanBuilder {
    /// The default is [`Scheme::Ensemble`].
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// The default is [`Driver::best_for`] the number of points.
    pub fn driver(self, driver: Driver) -> Self {
        Self { driver: Some(driver), ..self }
    }

    /// N. The default is 1,024.
    pub fn points(self, points: u64) -> Self {
        Self { points: Some(points), ..self }
    }

    /// R, from 2 to 2²⁰. The default is 16.
    pub fn replicates(self, replicates: u64) -> Self {
        Self { replicates: Some(replicates), ..self }
    }

    /// k, up to 2³². Any value is unbiased, but one below most meeting times makes the error large
    /// and heavy-tailed.
    pub fn burn_in(self, burn_in: u64) -> Self {
        Self { burn_in: Some(burn_in), ..self }
    }

    /// M, from 1 to 2³². The default is 2k in an ensemble; the sequential scheme's ends with its
    /// points.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// L, from 1 to 2³². The default is 1. Any lag is unbiased. One near the meeting time tames the
    /// correction, and tightens [`MeetingTimes::distance_bound`](crate::MeetingTimes::distance_bound).
    pub fn lag(self, lag: u64) -> Self {
        Self { lag, ..self }
    }

    /// The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The default is on. Off, no followers are run, and the burn-in bias stays.
    pub fn bias_correction(self, bias_correction: bool) -> Self {
        Self { bias_correction, ..self }
    }

    /// The default is off. They bias nothing, and cut the error many times over if the posterior is
    /// near normal, but can raise it otherwise. [`Runner::plan`](crate::Runner::plan) measures both.
    pub fn control_variates(self, control_variates: bool) -> Self {
        Self { control_variates: Some(control_variates), ..self }
    }

    /// Makes the sequential scheme take its points as steps 1 to N, so that m = N. The default is
    /// off, which is far more accurate: points spent on the burn-in leave holes among the rest.
    pub fn drives_burn_in(self, drives_burn_in: bool) -> Self {
        Self { drives_burn_in, ..self }
    }

    /// The default is 100,000 + 10k.
    pub fn max_meeting_time(self, steps: u64) -> Self {
        Self { max_meeting_time: Some(steps), ..self }
    }

    pub(crate) fn driver_for(&self, points: u64) -> Driver {
        self.driver.unwrap_or(Driver::best_for(points))
    }

    /// Checks the choices.
    ///
    /// # Errors
    /// Any [`PlanError`].
    pub fn build(self) -> Result<Plan, PlanError> {
        let Self { scheme, seed, bias_correction, .. } = self;
        let points = self.points.unwrap_or(1024);
        let driver = self.driver_for(points);
        driver.check_points(points)?;
        let replicates =
            check_range("number of replicates", self.replicates.unwrap_or(16), 2, MAX_REPLICATES)?;
        let starts_at_step_one = scheme == Scheme::Sequential && self.drives_burn_in;
        let (least, most) = if starts_at_step_one { (1, points) } else { (0, MAX_STEPS) };
        let burn_in =
            check_range("burn-in", self.burn_in.ok_or(PlanError::NoBurnIn)?, least, most)?;
        let driven_steps = if starts_at_step_one { points - burn_in + 1 } else { points };
        let steps = match (scheme, self.steps) {
            (Scheme::Ensemble, None) => (2 * burn_in).clamp(1, MAX_STEPS),
            (Scheme::Ensemble, Some(steps)) => check_range("number of steps", steps, 1, MAX_STEPS)?,
            (Scheme::Sequential, Some(steps)) if steps != driven_steps => {
                return Err(PlanError::StepsDifferFromPoints);
            }
            (Scheme::Sequential, _) => driven_steps,
        };
        let drives_burn_in = self.drives_burn_in || scheme == Scheme::Ensemble;
        let cap = self.max_meeting_time.unwrap_or(100_000 + 10 * burn_in);
        let max_meeting_time = check_range("cap on the meeting time", cap, 1, u64::MAX)?;
        Ok(Plan {
            scheme,
            driver,
            points,
            replicates,
            burn_in,
            steps,
            lag: check_range("lag", self.lag, 1, MAX_STEPS)?,
            seed,
            bias_correction,
            control_variates: self.control_variates.unwrap_or(false),
            drives_burn_in,
            max_meeting_time,
        })
    }
}
