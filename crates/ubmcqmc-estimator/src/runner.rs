use std::fmt;
use std::ops::ControlFlow;

use gibbs_models::Sampler;
use rayon::prelude::*;

use crate::block::{BlockResult, Blocks};
use crate::moments::Powers;
use crate::progress::{Callback, Tracker};
use crate::sum::Totals;
use crate::{
    Diagnostics, Error, Estimate, MeetingTimes, Moments, Pilot, Plan, Progress, Replicate,
    TestFunction, from_fn,
};

/// Blocks are computed this many for each thread at a time, which bounds the memory of a run.
const WAVE_BLOCKS_PER_THREAD: usize = 128;
const MAX_THREADS: usize = 4096;

/// Carries out plans. Nothing set here changes a result.
#[derive(Default)]
#[must_use]
pub struct Runner<'a> {
    threads: usize,
    callback: Option<Box<Callback<'a>>>,
}

impl<'a> Runner<'a> {
    /// Runs on the current rayon pool, which by default has one thread for each core.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs on this many threads of its own, up to 4,096. Zero means the current pool.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Calls `callback` from the working threads, every few milliseconds or every sweep if that
    /// is longer. [`ControlFlow::Break`] ends the run with [`Error::Cancelled`].
    pub fn on_progress(
        self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a,
    ) -> Self {
        Self { callback: Some(Box::new(callback)), ..self }
    }

    /// The meeting times of a pilot, from which to take a burn-in.
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate), and [`Error::Plan`].
    pub fn pilot(&self, sampler: &impl Sampler, pilot: &Pilot) -> Result<MeetingTimes, Error> {
        let estimate = self.estimate(sampler, &from_fn(0, |_, _| 0.0), &pilot.plan()?)?;
        Ok(estimate.diagnostics().meeting_times().clone())
    }

    /// The posterior mean and sd of each parameter.
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate), and [`Error::NegativeVariance`].
    pub fn moments(&self, sampler: &impl Sampler, plan: &Plan) -> Result<Moments, Error> {
        let powers = Powers::centred_on(sampler, plan)?;
        powers.summarize(&self.estimate(sampler, &powers, plan)?)
    }

    /// The posterior expectation of `function`. Memory grows with the replicates, not the points.
    ///
    /// # Errors
    /// [`Error::ChainsDidNotMeet`], [`Error::NotFinite`], [`Error::Cancelled`], and failures of
    /// the sampler, the driver or the threads.
    pub fn estimate(
        &self,
        sampler: &impl Sampler,
        function: &(impl TestFunction + ?Sized),
        plan: &Plan,
    ) -> Result<Estimate, Error> {
        let run = || self.estimate_on_current_pool(sampler, function, plan);
        match self.threads {
            0 => run(),
            1..=MAX_THREADS => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
                pool.map_err(|error| Error::Threads(error.to_string()))?.install(run)
            }
            _ => Err(Error::Threads(format!("the most is {MAX_THREADS}"))),
        }
    }

    fn estimate_on_current_pool(
        &self,
        sampler: &impl Sampler,
        function: &(impl TestFunction + ?Sized),
        plan: &Plan,
    ) -> Result<Estimate, Error> {
        let blocks = Blocks::new(sampler, function, plan)?;
        let chains = plan.chains() as f64;
        let tracker =
            Tracker::new(self.callback.as_deref(), chains * (plan.last_step() + 1) as f64);
        let outputs = function.output_count();
        let (mut replicates, mut totals, mut diagnostics) =
            (Vec::new(), Totals::new(outputs), Diagnostics::default());

        let wave = WAVE_BLOCKS_PER_THREAD * rayon::current_num_threads();
        for first in (0..blocks.count()).step_by(wave) {
            let size = (blocks.count() - first).min(wave as u64) as usize;
            let run = |offset: usize| {
                blocks.run(first + offset as u64, &tracker).inspect_err(|_| tracker.stop())
            };
            // Adding in the blocks' own order is what makes the bits independent of the threads.
            for block in first_cause((0..size).into_par_iter().with_max_len(1).map(run).collect())?
            {
                for (replicate, part) in (block.first_replicate..).zip(&block.totals) {
                    if replicate > replicates.len() as u64 {
                        replicates.push(Replicate::new(
                            &std::mem::replace(&mut totals, Totals::new(outputs)),
                            plan,
                        ));
                    }
                    totals.merge(part);
                }
                diagnostics.merge(&block.diagnostics);
            }
        }
        replicates.push(Replicate::new(&totals, plan));
        Estimate::new(replicates, outputs, diagnostics)
    }
}

/// One block's failure cancels the others, so a cancellation is the cause only if nothing else is.
fn first_cause(mut results: Vec<Result<BlockResult, Error>>) -> Result<Vec<BlockResult>, Error> {
    if let Some(cause) =
        results.iter().position(|result| !matches!(result, Ok(_) | Err(Error::Cancelled)))
    {
        results.swap(0, cause);
    }
    results.into_iter().collect()
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Runner").field("threads", &self.threads).finish_non_exhaustive()
    }
}
