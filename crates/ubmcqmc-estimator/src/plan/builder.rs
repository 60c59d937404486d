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

    /// Returns a builder with every choice of this plan, from which to make a variant of it.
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
    /// Sets how a replicate uses its points. The default is [`Scheme::Ensemble`], which is exactly
    /// unbiased.
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Sets how the points are made. By default, [`Driver::best_for`] chooses by their number.
    pub fn driver(self, driver: Driver) -> Self {
        Self { driver: Some(driver), ..self }
    }

    /// Sets the number of quasi-random points in each replicate, N. In an ensemble, that is also
    /// its number of chains. The default is 1,024.
    pub fn points(self, points: u64) -> Self {
        Self { points: Some(points), ..self }
    }

    /// Sets the number of independent replicates, R, whose spread gives the error bars. It may be
    /// from 2 to 2²⁰, and the default is 16.
    pub fn replicates(self, replicates: u64) -> Self {
        Self { replicates: Some(replicates), ..self }
    }

    /// Sets the burn-in k, which is the first step that is averaged, up to 2³². Any value is
    /// unbiased. But if most pairs of chains meet later, the error is large and has heavy tails.
    pub fn burn_in(self, burn_in: u64) -> Self {
        Self { burn_in: Some(burn_in), ..self }
    }

    /// Sets the number of steps that each chain averages, M, from 1 to 2³². In an ensemble the
    /// default is twice the burn-in. The sequential scheme always averages one step for each point.
    pub fn steps(self, steps: u64) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Sets the number of steps by which each chain leads its partner, L, from 1 to 2³². The
    /// default is 1, and any lag is unbiased. A lag near the meeting time makes the correction less
    /// noisy, and tightens [`MeetingTimes::distance_bound`](crate::MeetingTimes::distance_bound).
    pub fn lag(self, lag: u64) -> Self {
        Self { lag, ..self }
    }

    /// Sets the seed of all random numbers. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets whether each chain has a coupled partner, which removes the burn-in bias. The default
    /// is on.
    pub fn bias_correction(self, bias_correction: bool) -> Self {
        Self { bias_correction, ..self }
    }

    /// Sets whether control variates are used. The default is off. They bias nothing, and cut the
    /// error many times over if the posterior is near normal, but can raise it otherwise.
    /// [`Runner::plan`](crate::Runner::plan) measures both ways.
    pub fn control_variates(self, control_variates: bool) -> Self {
        Self { control_variates: Some(control_variates), ..self }
    }

    /// Makes the sequential scheme take its points as steps 1 to N, so that m = N. The default is
    /// off, which is far more accurate: points spent on the burn-in leave holes among the rest.
    pub fn drives_burn_in(self, drives_burn_in: bool) -> Self {
        Self { drives_burn_in, ..self }
    }

    /// Sets the step at which chains that are still apart become an error. The default is 100,000
    /// plus ten times the burn-in.
    pub fn max_meeting_time(self, steps: u64) -> Self {
        Self { max_meeting_time: Some(steps), ..self }
    }

    pub(crate) fn driver_for(&self, points: u64) -> Driver {
        self.driver.unwrap_or(Driver::best_for(points))
    }

    /// Checks the choices.
    ///
    /// # Errors
    /// It fails with any [`PlanError`].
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
