use crate::engine::totals::ReplicateTotals;
use crate::results::compensated::CompensatedSum;
use crate::{Error, MeetingTimes, Plan, Pooled};

/// The result of a run: the expectation of each output of the test function.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    pooled: Vec<Pooled>,
    replicates: Vec<Replicate>,
    diagnostics: Diagnostics,
}

impl Estimate {
    pub(crate) fn new(replicates: Vec<Replicate>, diagnostics: Diagnostics) -> Result<Self, Error> {
        let outputs = replicates.first().map_or(0, |first| first.mcmc_part.len());
        let pooled = (0..outputs)
            .map(|output| pool(&replicates, |replicate| replicate.value(output)))
            .collect::<Result<_, _>>()?;
        Ok(Self { pooled, replicates, diagnostics })
    }

    /// Returns, for each output, the mean of the replicates and its Monte Carlo error.
    pub fn pooled(&self) -> &[Pooled] {
        &self.pooled
    }

    /// Returns the independent replicates.
    pub fn replicates(&self) -> &[Replicate] {
        &self.replicates
    }

    /// Returns the meeting times and the cost.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

pub(crate) fn pool(
    replicates: &[Replicate],
    value: impl Fn(&Replicate) -> f64,
) -> Result<Pooled, Error> {
    Pooled::from_replicates(&replicates.iter().map(value).collect::<Vec<_>>())
        .ok_or(Error::NotFinite)
}

/// One independent repetition of a run. Its estimate has two parts: a plain average along the
/// chains, and a correction of that average's bias.
#[derive(Debug, Clone, PartialEq)]
pub struct Replicate {
    pub(crate) mcmc_part: Vec<f64>,
    pub(crate) correction: Vec<f64>,
}

impl Replicate {
    pub(crate) fn new(totals: &ReplicateTotals, plan: &Plan) -> Self {
        let mean = |sums: &[CompensatedSum], count: f64| {
            sums.iter().map(|sum| sum.value() / count).collect()
        };
        let chains = plan.chains_per_replicate() as f64;
        Self {
            mcmc_part: mean(&totals.window, chains * plan.steps() as f64),
            correction: mean(&totals.correction, chains),
        }
    }

    /// Returns each output's plain average over the steps after the burn-in.
    pub fn mcmc_part(&self) -> &[f64] {
        &self.mcmc_part
    }

    /// Returns the term that removes that average's burn-in bias. It is 0 if every pair of chains
    /// met within one lag of the burn-in.
    pub fn correction(&self) -> &[f64] {
        &self.correction
    }

    /// Returns the sum of the two parts, for each output.
    pub fn values(&self) -> impl ExactSizeIterator<Item = f64> {
        (0..self.mcmc_part.len()).map(|output| self.value(output))
    }

    pub(crate) fn value(&self, output: usize) -> f64 {
        self.mcmc_part[output] + self.correction[output]
    }
}

/// How a run went, over all its replicates.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostics {
    pub(crate) meeting_times: MeetingTimes,
    pub(crate) sweeps: u64,
}

impl Diagnostics {
    pub(crate) fn new(plan: &Plan) -> Self {
        Self { meeting_times: MeetingTimes::new(plan.lag()), sweeps: 0 }
    }

    /// Returns the meeting times. There are none without bias correction.
    pub fn meeting_times(&self) -> &MeetingTimes {
        &self.meeting_times
    }

    /// Returns the run's cost, as the number of sweeps that all its chains took, followers
    /// included.
    pub fn sweeps(&self) -> u64 {
        self.sweeps
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        other
            .meeting_times
            .histogram()
            .for_each(|(time, pairs)| self.meeting_times.record(time, pairs));
        self.sweeps += other.sweeps;
    }
}
