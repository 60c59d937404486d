//! The unit of work: a few batches that move in step, and so share the making of their rows.

use cud_drivers::{AcrossEnsemble, AlongTime, PointSet, Rows, Stream};
use gibbs_models::{LANES, Sampler};

use crate::batch::{Batch, Workspace};
use crate::integrand::Integrand;
use crate::progress::Tracker;
use crate::sum::Totals;
use crate::{Diagnostics, Error, Plan, Scheme};

const ENSEMBLE_BLOCK_CHAINS: u64 = 64;
/// Plain sums of this many terms lose under two digits; longer ones are compensated.
const FLUSH_STEPS: u64 = 64;
/// Multiply-adds between progress reports: a few milliseconds.
const REPORT_COST: u64 = 1 << 24;

/// The purposes of this crate's random streams.
pub(crate) mod purpose {
    pub(crate) const SPARE: u32 = 0;
    pub(crate) const PILOT_SEED: u32 = 1;
    pub(crate) const CENTRING: u32 = 2;
    pub(crate) const PROBE_SEED: u32 = 3;
}

pub(crate) struct BlockResult {
    pub(crate) first_replicate: u64,
    /// For successive replicates: part of one in an ensemble, and whole ones otherwise.
    pub(crate) totals: Vec<Totals>,
    pub(crate) diagnostics: Diagnostics,
    /// For each group of outputs that the integrand watches, from the step of the lag on.
    pub(crate) squared_gaps: Vec<Vec<f64>>,
}

/// A run, cut into blocks that can be computed in any order.
pub(crate) struct Blocks<'a, S, I> {
    sampler: &'a S,
    integrand: &'a I,
    plan: &'a Plan,
    points: PointSet,
}

impl<'a, S: Sampler, I: Integrand<S>> Blocks<'a, S, I> {
    pub(crate) fn new(sampler: &'a S, integrand: &'a I, plan: &'a Plan) -> Result<Self, Error> {
        let points = PointSet::new(plan.driver(), plan.points(), sampler.row_len())?;
        Ok(Self { sampler, integrand, plan, points })
    }

    /// Roughly the size of one block's result.
    pub(crate) fn result_bytes(&self) -> usize {
        let replicates = if self.plan.scheme() == Scheme::Ensemble { 1 } else { LANES };
        replicates
            * size_of::<f64>()
            * (4 * self.integrand.output_count() + self.integrand.tally_len())
    }

    pub(crate) fn count(&self) -> u64 {
        match self.plan.scheme() {
            Scheme::Ensemble => {
                self.plan.replicates() * self.plan.points().div_ceil(ENSEMBLE_BLOCK_CHAINS)
            }
            Scheme::Sequential => self.plan.replicates().div_ceil(LANES as u64),
        }
    }

    pub(crate) fn run(&self, index: u64, tracker: &Tracker<'_>) -> Result<BlockResult, Error> {
        tracker.check()?;
        let (plan, seed) = (self.plan, self.plan.seed());
        let work = |replicate, block, replicates: u64| {
            let spare = Stream::new(seed, replicate, block, purpose::SPARE);
            Workspace::new(self.sampler, self.integrand, plan, replicates as usize, spare)
        };
        match plan.scheme() {
            Scheme::Ensemble => {
                let per_replicate = plan.points().div_ceil(ENSEMBLE_BLOCK_CHAINS);
                let (replicate, block) = (index / per_replicate, index % per_replicate);
                let first = block * ENSEMBLE_BLOCK_CHAINS;
                let chains = ENSEMBLE_BLOCK_CHAINS.min(plan.points() - first);
                let rows = AcrossEnsemble::new(
                    &self.points,
                    seed,
                    replicate,
                    first..first + chains,
                    plan.last_step(),
                )?;
                self.drive(rows, chains as usize, replicate, work(replicate, block, 1), tracker)
            }
            Scheme::Sequential => {
                let first = index * LANES as u64;
                let chains = (plan.replicates() - first).min(LANES as u64);
                let first_step = if plan.drives_burn_in() { 1 } else { plan.burn_in() };
                let rows = AlongTime::new(&self.points, seed, first..first + chains, first_step)?;
                self.drive(rows, chains as usize, first, work(first, 0, chains), tracker)
            }
        }
    }

    fn drive(
        &self,
        mut rows: impl Rows,
        chains: usize,
        first_replicate: u64,
        mut work: Workspace<'_, S, I>,
        tracker: &Tracker<'_>,
    ) -> Result<BlockResult, Error> {
        let watched = self.integrand.watched();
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
        Ok(BlockResult { first_replicate, totals: work.totals, diagnostics, squared_gaps })
    }
}
