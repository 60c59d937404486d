//! What a run is to do.

mod builder;
mod pilot;
mod tolerance;

use std::fmt;

pub use self::builder::PlanBuilder;
pub use self::pilot::Pilot;
pub use self::tolerance::Tolerance;
use crate::Driver;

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
    lag: u64,
    seed: u64,
    bias_correction: bool,
    control_variates: bool,
    drives_burn_in: bool,
    max_meeting_time: u64,
}

impl Plan {
    /// Returns the way in which a replicate uses its points.
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Returns the way in which the points are made.
    pub fn driver(&self) -> Driver {
        self.driver
    }

    /// Returns the points in each replicate, N.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// Returns the independent replicates, R.
    pub fn replicates(&self) -> u64 {
        self.replicates
    }

    /// Returns the first step that is averaged, k. The start is step 0.
    pub fn burn_in(&self) -> u64 {
        self.burn_in
    }

    /// Returns the number of steps that each chain averages.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Returns the steps by which each leading chain is ahead of its follower, L.
    pub fn lag(&self) -> u64 {
        self.lag
    }

    /// Returns the seed of every random number.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Tells whether each chain has a follower, which removes the burn-in bias.
    pub fn bias_correction(&self) -> bool {
        self.bias_correction
    }

    /// Tells whether moments and marginal laws come from the sampler's [control
    /// variates](gibbs_models::ControlVariates), if it has any.
    pub fn control_variates(&self) -> bool {
        self.control_variates
    }

    /// Tells whether the burn-in takes its rows from the point set. In an ensemble it always does.
    pub fn drives_burn_in(&self) -> bool {
        self.drives_burn_in
    }

    /// Returns the step at which chains that are still apart become an error. A lag of L adds L −
    /// 1.
    pub fn max_meeting_time(&self) -> u64 {
        self.max_meeting_time
    }

    /// Returns the number of leading chains in the whole run. An ensemble has one for each point of
    /// each replicate, and the sequential scheme has one for each replicate.
    pub fn chains(&self) -> u64 {
        self.replicates * self.chains_per_replicate()
    }

    /// Tells whether the estimate's expectation is exactly the posterior's.
    pub fn is_unbiased(&self) -> bool {
        self.bias_correction && (self.scheme == Scheme::Ensemble || self.driver == Driver::Iid)
    }

    /// The last step that is averaged, m.
    pub(crate) fn last_step(&self) -> u64 {
        self.burn_in + self.steps - 1
    }

    /// How many of the steps k to m lie a positive multiple of the lag before `step`, over M.
    pub(crate) fn correction_weight(&self, step: u64) -> f64 {
        let up_to = |distance: u64| distance / self.lag;
        let count = up_to(step.saturating_sub(self.burn_in))
            - up_to(step.saturating_sub(self.last_step() + 1));
        count as f64 / self.steps as f64
    }

    pub(crate) fn chains_per_replicate(&self) -> u64 {
        match self.scheme {
            Scheme::Ensemble => self.points,
            Scheme::Sequential => 1,
        }
    }
}
