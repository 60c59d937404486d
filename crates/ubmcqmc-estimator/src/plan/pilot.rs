use cud_drivers::Stream;

use crate::engine::streams;
use crate::error::check_range;
use crate::plan::MAX_REPLICATES;
use crate::{Driver, Plan, PlanBuilder, PlanError, Scheme};

/// A short run with IID inputs that only records when pairs of chains meet.
///
/// Its random numbers are independent of those of a [`Plan`] with the same seed, so choosing the
/// plan from it biases nothing.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Pilot {
    seed: u64,
    pairs: u64,
    lag: u64,
    max_meeting_time: u64,
}

impl Pilot {
    const DEFAULT_CAP: u64 = 10_000;

    /// Makes a pilot of 1,000 pairs at a lag of 1. Each pair is allowed 10,000 steps to meet.
    pub fn new(seed: u64) -> Self {
        Self { seed, pairs: 1000, lag: 1, max_meeting_time: Self::DEFAULT_CAP }
    }

    /// Makes a pilot with the seed and the lag of `choices`, and with its cap on the meeting time
    /// if it sets one. Otherwise each pair is allowed 10,000 steps, or twice the burn-in if that is
    /// more.
    pub fn for_choices(choices: &PlanBuilder) -> Self {
        let cap = Self::DEFAULT_CAP.max(choices.burn_in.unwrap_or(0).saturating_mul(2));
        Self::new(choices.seed)
            .lag(choices.lag)
            .max_meeting_time(choices.max_meeting_time.unwrap_or(cap))
    }

    /// Sets the number of pairs, from 2 to 2²⁰.
    pub fn pairs(self, pairs: u64) -> Self {
        Self { pairs, ..self }
    }

    /// Sets the [lag](PlanBuilder::lag).
    pub fn lag(self, lag: u64) -> Self {
        Self { lag, ..self }
    }

    /// Sets the step at which chains that are still apart become an error.
    pub fn max_meeting_time(self, max_meeting_time: u64) -> Self {
        Self { max_meeting_time, ..self }
    }

    /// Returns the step at which chains that are still apart become an error.
    pub fn allowed_steps(&self) -> u64 {
        self.max_meeting_time
    }

    /// Each pair is a replicate whose window ends at once, so it runs just until it meets.
    pub(crate) fn plan(&self) -> Result<Plan, PlanError> {
        Plan::builder()
            .scheme(Scheme::Sequential)
            .driver(Driver::Iid)
            .points(1)
            .burn_in(0)
            .lag(self.lag)
            .replicates(check_range("number of pilot pairs", self.pairs, 2, MAX_REPLICATES)?)
            .seed(Stream::new(self.seed, 0, 0, streams::PILOT_SEED).bits())
            .max_meeting_time(self.max_meeting_time)
            .build()
    }
}
