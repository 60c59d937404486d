use std::fmt;

use crate::error::check_range;
use crate::{Driver, PlanError};

pub(crate) const MAX_STEPS: u64 = 1 << 32;
pub(crate) const MAX_REPLICATES: u64 = 1 << 20;

/// How a replicate uses its N points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Scheme {
    /// N pairs of chains share each step's point set. Exactly unbiased.
    #[default]
    Ensemble,
    /// One pair of chains takes the N points as steps k to m, as in Du and He (arXiv 2403.04407).
    /// Unless the driver is IID, it has a bias of order 1/N that more replicates do not reduce.
    Sequential,
}

impl fmt::Display for Scheme {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Ensemble => "ensemble",
            Self::Sequential => "sequential",
        })
    }
}

/// Everything that determines a run, besides the sampler and the test function.
///
/// | method | scheme | driver | bias correction |
/// |---|---|---|---|
/// | exact (the default) | ensemble | Harase or Liao | on |
/// | ubMCQMC of Du and He | sequential | Harase or Liao | on |
/// | unbiased MCMC | sequential | IID | on |
/// | plain MCQMC | sequential | Harase or Liao | off |
/// | plain MCMC | sequential | IID | off |
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plan {
    scheme: Scheme,
    driver: Driver,
    points: u64,
    replicates: u64,
    burn_in: u64,
    steps: u64,
    seed: u64,
    bias_correction: bool,
    control_variates: bool,
    drives_burn_in: bool,
    max_meeting_time: u64,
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
            seed: 0,
            bias_correction: true,
            control_variates: None,
            drives_burn_in: false,
            max_meeting_time: None,
        }
    }

    /// How a replicate uses its points.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// How the points are made.
    pub fn driver(&self) -> Driver {
        self.driver
    }

    /// The points in each replicate, N.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// The independent replicates, R.
    pub fn replicates(&self) -> u64 {
        self.replicates
    }

    /// The first step that is averaged, k. The start is step 0.
    pub fn burn_in(&self) -> u64 {
        self.burn_in
    }

    /// The steps that each chain averages, M = m − k + 1.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The seed of every random number.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Whether each chain has a follower, which removes the burn-in bias.
    pub fn bias_correction(&self) -> bool {
        self.bias_correction
    }

    /// Whether moments and marginal laws come from the sampler's
    /// [control variates](gibbs_models::ControlVariates), if it has any.
    pub fn control_variates(&self) -> bool {
        self.control_variates
    }

    /// Whether the burn-in takes its rows from the point set. In an ensemble it always does.
    pub fn drives_burn_in(&self) -> bool {
        self.drives_burn_in
    }

    /// The step at which chains that are still apart become an error.
    pub fn max_meeting_time(&self) -> u64 {
        self.max_meeting_time
    }

    /// The leading chains of the whole run: N·R in an ensemble, and R in the sequential scheme.
    pub fn chains(&self) -> u64 {
        self.replicates * self.chains_per_replicate()
    }

    /// Whether the estimate's expectation is exactly the posterior's.
    pub fn is_unbiased(&self) -> bool {
        self.bias_correction && (self.scheme == Scheme::Ensemble || self.driver == Driver::Iid)
    }

    /// The last step that is averaged, m.
    pub(crate) fn last_step(&self) -> u64 {
        self.burn_in + self.steps - 1
    }

    pub(crate) fn chains_per_replicate(&self) -> u64 {
        match self.scheme {
            Scheme::Ensemble => self.points,
            Scheme::Sequential => 1,
        }
    }
}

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
    pub(crate) seed: u64,
    bias_correction: bool,
    pub(crate) control_variates: Option<bool>,
    drives_burn_in: bool,
    pub(crate) max_meeting_time: Option<u64>,
}

impl PlanBuilder {
    /// The default is [`Scheme::Ensemble`].
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// The default is Harase's if it serves the number of points, and otherwise Liao's.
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
        let default = Driver::Harase.check_points(points).map_or(Driver::Liao, |()| Driver::Harase);
        self.driver.unwrap_or(default)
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
            seed,
            bias_correction,
            control_variates: self.control_variates.unwrap_or(false),
            drives_burn_in,
            max_meeting_time,
        })
    }
}
