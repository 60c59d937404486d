use std::fmt;
use std::ops::ControlFlow;

use gibbs_models::Sampler;
use rayon::prelude::*;

use crate::block::{BlockResult, Blocks};
use crate::moments::Powers;
use crate::progress::{Callback, Tracker};
use crate::sum::Totals;
use crate::test_function::Subject;
use crate::{
    Diagnostics, Error, Estimate, Forecast, MeetingTimes, Moments, Pilot, Plan, PlanBuilder,
    Progress, Replicate, TestFunction, Tolerance, from_fn, planner,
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

    /// The cheapest plan that is expected to meet `tolerance` in [`moments`](Self::moments), nine
    /// times in ten or more. It keeps whatever `choices` sets, and picks the rest.
    ///
    /// It runs a pilot, which takes a small share of the plan's time. The pilot's random numbers are
    /// independent of the plan's, so it biases nothing, and it never reads a clock.
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate), and [`Error::Plan`].
    pub fn plan(
        &self,
        sampler: &impl Sampler,
        tolerance: Tolerance,
        choices: &PlanBuilder,
    ) -> Result<Forecast, Error> {
        planner::plan(self, sampler, tolerance, choices)
    }

    /// The meeting times of a pilot, from which to take a burn-in.
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate), and [`Error::Plan`].
    pub fn pilot(&self, sampler: &impl Sampler, pilot: &Pilot) -> Result<MeetingTimes, Error> {
        let estimate = self.estimate(sampler, &from_fn(0, |_, _| 0.0), &pilot.plan()?)?;
        Ok(estimate.diagnostics().meeting_times().clone())
    }

    /// The posterior mean and sd of each parameter, from the sampler's
    /// [conditional moments](Sampler::conditional_moments).
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate), and [`Error::NegativeVariance`].
    pub fn moments(&self, sampler: &impl Sampler, plan: &Plan) -> Result<Moments, Error> {
        let powers = Powers::centred_on(sampler, plan)?;
        let subject = Subject { function: &powers, is_conditional: true, watched_outputs: 0 };
        powers.summarize(&self.run(sampler, &subject, plan)?.0)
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
        let subject = Subject { function, is_conditional: false, watched_outputs: 0 };
        Ok(self.run(sampler, &subject, plan)?.0)
    }

    /// The estimate, and the squared gaps of the watched outputs at each step from 1 on.
    pub(crate) fn run(
        &self,
        sampler: &impl Sampler,
        subject: &Subject<'_, impl TestFunction + ?Sized>,
        plan: &Plan,
    ) -> Result<(Estimate, Vec<f64>), Error> {
        let run = || self.run_on_current_pool(sampler, subject, plan);
        match self.threads {
            0 => run(),
            1..=MAX_THREADS => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
                pool.map_err(|error| Error::Threads(error.to_string()))?.install(run)
            }
            _ => Err(Error::Threads(format!("the most is {MAX_THREADS}"))),
        }
    }

    fn run_on_current_pool(
        &self,
        sampler: &impl Sampler,
        subject: &Subject<'_, impl TestFunction + ?Sized>,
        plan: &Plan,
    ) -> Result<(Estimate, Vec<f64>), Error> {
        let blocks = Blocks::new(sampler, subject, plan)?;
        let chains = plan.chains() as f64;
        let tracker =
            Tracker::new(self.callback.as_deref(), chains * (plan.last_step() + 1) as f64);
        let (outputs, mut squared_gaps) = (subject.function.output_count(), Vec::new());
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
                squared_gaps.resize(squared_gaps.len().max(block.squared_gaps.len()), 0.0);
                squared_gaps.iter_mut().zip(&block.squared_gaps).for_each(|(sum, gap)| *sum += gap);
            }
        }
        replicates.push(Replicate::new(&totals, plan));
        Ok((Estimate::new(replicates, outputs, diagnostics)?, squared_gaps))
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
