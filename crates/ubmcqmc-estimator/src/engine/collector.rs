//! Adds up blocks into replicates. Taking them in their own order is what makes the bits of a result
//! independent of how the work was shared out.

use super::totals::ReplicateTotals;
use super::units::Units;
use crate::results::pooling::RunningPool;
use crate::{Diagnostics, Error, Estimate, Plan, Pooled, Replicate};

/// Gives what is pooled of one replicate's tally.
pub(crate) type FinishTally<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

/// All that a run gives.
pub(crate) struct Run {
    pub(crate) estimate: Estimate,
    pub(crate) tallied: Vec<Pooled>,
    pub(crate) squared_gaps: Vec<Vec<f64>>,
}

/// How some pairs of chains fared.
#[derive(Debug, Clone)]
pub(crate) struct Trace {
    pub(crate) diagnostics: Diagnostics,
    /// For each group of outputs that the integrand watches, from the step of the lag on.
    pub(crate) squared_gaps: Vec<Vec<f64>>,
}

impl Trace {
    pub(crate) fn new(plan: &Plan) -> Self {
        Self { diagnostics: Diagnostics::new(plan), squared_gaps: Vec::new() }
    }

    fn merge(&mut self, other: &Self) {
        self.diagnostics.merge(&other.diagnostics);
        self.squared_gaps.resize(other.squared_gaps.len(), Vec::new());
        for (sums, gaps) in self.squared_gaps.iter_mut().zip(&other.squared_gaps) {
            sums.resize(sums.len().max(gaps.len()), 0.0);
            sums.iter_mut().zip(gaps).for_each(|(sum, gap)| *sum += gap);
        }
    }
}

/// Some blocks of one group.
#[derive(Debug, Clone)]
pub(crate) struct OpenGroup {
    /// For each replicate of the group.
    pub(crate) totals: Vec<ReplicateTotals>,
    pub(crate) trace: Trace,
}

impl OpenGroup {
    pub(crate) fn merge(&mut self, other: &Self) {
        self.totals.iter_mut().zip(&other.totals).for_each(|(ours, theirs)| ours.merge(theirs));
        self.trace.merge(&other.trace);
    }
}

/// Some whole replicates.
#[derive(Debug, Clone)]
pub(crate) struct ClosedGroups {
    pub(crate) replicates: Vec<Replicate>,
    pub(crate) tallied: RunningPool,
    pub(crate) trace: Trace,
}

impl ClosedGroups {
    pub(crate) fn new(plan: &Plan) -> Self {
        Self { replicates: Vec::new(), tallied: RunningPool::default(), trace: Trace::new(plan) }
    }

    /// Adds a group from all its blocks.
    pub(crate) fn close(&mut self, sums: OpenGroup, plan: &Plan, finish_tally: FinishTally<'_>) {
        for mut totals in sums.totals {
            self.replicates.push(Replicate::new(&totals, plan));
            let chains = plan.chains_per_replicate() as f64;
            totals.tally.iter_mut().for_each(|sum| *sum /= chains);
            self.tallied.merge(&RunningPool::of_one(&finish_tally(&totals.tally)));
        }
        self.trace.merge(&sums.trace);
    }

    fn merge(&mut self, other: Self) {
        self.replicates.extend(other.replicates);
        self.tallied.merge(&other.tallied);
        self.trace.merge(&other.trace);
    }

    pub(crate) fn finish(self) -> Result<Run, Error> {
        Ok(Run {
            estimate: Estimate::new(self.replicates, self.trace.diagnostics)?,
            tallied: self.tallied.finish().ok_or(Error::NotFinite)?,
            squared_gaps: self.trace.squared_gaps,
        })
    }
}

/// What a unit holds.
#[derive(Debug, Clone)]
pub(crate) enum Part {
    Slice(OpenGroup),
    Whole(ClosedGroups),
}

pub(crate) struct Collector<'a> {
    plan: &'a Plan,
    units: Units,
    finish_tally: FinishTally<'a>,
    pub(crate) collected: ClosedGroups,
    /// The slices so far of the replicate in hand, and the unit that must come next.
    open: Option<(OpenGroup, u64)>,
}

impl<'a> Collector<'a> {
    pub(crate) fn new(plan: &'a Plan, units: Units, finish_tally: FinishTally<'a>) -> Self {
        Self { plan, units, finish_tally, collected: ClosedGroups::new(plan), open: None }
    }

    /// Units must come in order. A replicate that lacks one is left out.
    pub(crate) fn add(&mut self, index: u64, part: Part) {
        let slice = match part {
            Part::Whole(replicates) => return self.collected.merge(replicates),
            Part::Slice(slice) => slice,
        };
        let starts_replicate = |index: u64| index.is_multiple_of(self.units.units_per_group());
        let sums = match self.open.take() {
            _ if starts_replicate(index) => slice,
            Some((mut sums, next)) if next == index => {
                sums.merge(&slice);
                sums
            }
            _ => return,
        };
        if starts_replicate(index + 1) {
            self.collected.close(sums, self.plan, self.finish_tally);
        } else {
            self.open = Some((sums, index + 1));
        }
    }
}
