//! A few batches that move in step, and so share the making of their rows.

use cud_drivers::{AcrossEnsemble, AlongTime, PointSet, Rows, Stream};
use gibbs_models::{LANES, Sampler};

use super::batch::{Batch, Workspace};
use super::collector::{ClosedGroups, OpenGroup, Part, Trace};
use super::integrand::Integrand;
use super::progress::Tracker;
use super::streams;
use super::units::{ENSEMBLE_BLOCK_CHAINS, Units};
use crate::{Diagnostics, Error, Plan, Scheme};

/// Plain sums of this many terms lose under two digits; longer ones are compensated.
const FLUSH_STEPS: u64 = 64;
/// Multiply-adds between progress reports: a few milliseconds.
const REPORT_COST: u64 = 1 << 24;

/// A run, cut into blocks that can be computed in any order.
pub(crate) struct Blocks<'a, S> {
    sampler: &'a S,
    plan: &'a Plan,
    points: PointSet,
}

impl<'a, S: Sampler> Blocks<'a, S> {
    pub(crate) fn new(sampler: &'a S, plan: &'a Plan) -> Result<Self, Error> {
        let points = PointSet::new(plan.driver(), plan.points(), sampler.row_len())?;
        Ok(Self { sampler, plan, points })
    }

    /// One unit's blocks, added in order.
    pub(crate) fn unit(
        &self,
        integrand: &impl Integrand<S>,
        units: Units,
        index: u64,
        tracker: &Tracker<'_>,
    ) -> Result<Part, Error> {
        let (groups, blocks) = units.span(index);
        let sums = |group: u64| {
            let first = self.run(integrand, group, blocks.start, tracker)?;
            (blocks.start + 1..blocks.end).try_fold(first, |mut sums, block| {
                sums.merge(&self.run(integrand, group, block, tracker)?);
                Ok::<_, Error>(sums)
            })
        };
        if units.are_slices() {
            return sums(groups.start).map(Part::Slice);
        }
        let mut collected = ClosedGroups::new(self.plan);
        for group in groups {
            collected.close(sums(group)?, self.plan, &|tally| integrand.finish_tally(tally));
        }
        Ok(Part::Whole(collected))
    }

    fn run(
        &self,
        integrand: &impl Integrand<S>,
        group: u64,
        block: u64,
        tracker: &Tracker<'_>,
    ) -> Result<OpenGroup, Error> {
        tracker.check()?;
        let (plan, seed) = (self.plan, self.plan.seed());
        let work = |replicate, block, replicates: u64| {
            let spare = Stream::new(seed, replicate, block, streams::SPARE);
            Workspace::new(self.sampler, integrand, plan, replicates as usize, spare)
        };
        match plan.scheme() {
            Scheme::Ensemble => {
                let replicate = group;
                let first = block * ENSEMBLE_BLOCK_CHAINS;
                let chains = ENSEMBLE_BLOCK_CHAINS.min(plan.points() - first);
                let rows = AcrossEnsemble::new(
                    &self.points,
                    seed,
                    replicate,
                    first..first + chains,
                    plan.last_step(),
                )?;
                self.drive(rows, chains as usize, work(replicate, block, 1), tracker)
            }
            Scheme::Sequential => {
                let first = group * LANES as u64;
                let chains = (plan.replicates() - first).min(LANES as u64);
                let first_step = if plan.drives_burn_in() { 1 } else { plan.burn_in() };
                let rows = AlongTime::new(&self.points, seed, first..first + chains, first_step)?;
                self.drive(rows, chains as usize, work(first, 0, chains), tracker)
            }
        }
    }

    fn drive<I: Integrand<S>>(
        &self,
        mut rows: impl Rows,
        chains: usize,
        mut work: Workspace<'_, S, I>,
        tracker: &Tracker<'_>,
    ) -> Result<OpenGroup, Error> {
        let watched = work.integrand.watched();
        let mut squared_gaps = vec![Vec::new(); watched.len()];
        let mut batches = Vec::new();
        for first in (0..chains).step_by(LANES) {
            rows.fill(first, &mut work.row)?;
            batches.push(Batch::start(&mut work, LANES.min(chains - first))?);
        }

        let report_steps = (REPORT_COST / self.sampler.sweep_cost().max(1) / chains as u64).max(1);
        // Steps past the window are not progress. Step 0 is reported last, in their place.
        let mut unreported = 0;
        let mut step = 0;
        while step < self.plan.last_step() || batches.iter().any(Batch::is_apart) {
            step += 1;
            rows.advance();
            let is_planned = step <= self.plan.last_step();
            for (index, batch) in batches.iter_mut().enumerate() {
                if is_planned || batch.is_apart() {
                    rows.fill(index * LANES, &mut work.row)?;
                    batch.advance(&mut work, step)?;
                    let is_watched = batch.is_apart() && step >= self.plan.lag();
                    for (outputs, gaps) in
                        watched.iter().zip(&mut squared_gaps).filter(|_| is_watched)
                    {
                        let index = (step - self.plan.lag()) as usize;
                        gaps.resize(index + 1, 0.0);
                        gaps[index] += batch.largest_squared_gap(&work, outputs.clone());
                    }
                    unreported += if is_planned { batch.used_lanes() as u64 } else { 0 };
                }
                if step % FLUSH_STEPS == 0 {
                    batch.flush(&mut work.totals)?;
                }
            }
            if step % report_steps == 0 {
                tracker.report(std::mem::take(&mut unreported))?;
            }
        }

        let mut diagnostics = Diagnostics::new(self.plan);
        for batch in &mut batches {
            batch.flush(&mut work.totals)?;
            batch.add_diagnostics(self.plan, &mut diagnostics);
        }
        tracker.report(unreported + chains as u64)?;
        Ok(OpenGroup { totals: work.totals, trace: Trace { diagnostics, squared_gaps } })
    }
}
