use std::fmt;
use std::ops::ControlFlow;

use gibbs_models::Sampler;
use rayon::prelude::*;

use crate::block::Blocks;
use crate::collector::{Collector, Part, Run};
use crate::integrand::{Integrand, OfDraws};
use crate::progress::{Callback, Tracker};
use crate::summary::{Detail, Scaling, Summand};
use crate::units::Units;
use crate::{
    Error, Estimate, Forecast, MeetingTimes, Moments, Pilot, Plan, PlanBuilder, Posterior,
    Progress, TestFunction, Tolerance, planner,
};

/// Units are computed a wave at a time, which bounds the memory of a run. For each thread, a wave
/// has this many units, or as many as fit in this many bytes.
const WAVE_UNITS: usize = 128;
const WAVE_BYTES: usize = 8 << 20;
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

    /// The same for [`estimate`](Self::estimate): each output of `function` is to be good to
    /// `tolerance` in its own posterior sds. An output that never varies in the pilot, such as the
    /// indicator of a very rare event, is not judged.
    ///
    /// # Errors
    /// As [`plan`](Self::plan).
    pub fn plan_for(
        &self,
        sampler: &impl Sampler,
        function: &(impl TestFunction + ?Sized),
        tolerance: Tolerance,
        choices: &PlanBuilder,
    ) -> Result<Forecast, Error> {
        let of_means = Tolerance::new(tolerance.value())?;
        planner::plan(self, &planner::Outputs { sampler, function }, of_means, choices)
    }

    /// The meeting times of a pilot, from which to take a burn-in.
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate), and [`Error::Plan`].
    pub fn pilot(&self, sampler: &impl Sampler, pilot: &Pilot) -> Result<MeetingTimes, Error> {
        let estimate = self.estimate(sampler, &(), &pilot.plan()?)?;
        Ok(estimate.diagnostics().meeting_times().clone())
    }

    /// The posterior mean and sd of each parameter, from the sampler's
    /// [conditional moments](Sampler::conditional_moments) or, if the plan says so, its
    /// [control variates](Sampler::control_variates).
    ///
    /// # Errors
    /// As [`estimate`](Self::estimate), and [`Error::NegativeVariance`].
    pub fn moments(&self, sampler: &impl Sampler, plan: &Plan) -> Result<Moments, Error> {
        let scaling = &Scaling::new(sampler, plan)?;
        let summand = Summand::new(scaling, scaling.averaging(plan), Detail::Moments);
        summand.moments(&self.run(sampler, &summand, plan)?, 0)
    }

    /// The [`moments`](Self::moments), and from the same run each parameter's marginal law and the
    /// covariance. For p parameters, each step takes time O(p²) more.
    ///
    /// # Errors
    /// As [`moments`](Self::moments).
    pub fn posterior(&self, sampler: &impl Sampler, plan: &Plan) -> Result<Posterior, Error> {
        self.posterior_with(sampler, &(), plan)
    }

    /// The [`posterior`](Self::posterior), and from the same run the expectation of `function`.
    /// No replicate of that is kept, so it may have very many outputs.
    ///
    /// # Errors
    /// As [`moments`](Self::moments).
    pub fn posterior_with(
        &self,
        sampler: &impl Sampler,
        function: &impl TestFunction,
        plan: &Plan,
    ) -> Result<Posterior, Error> {
        let scaling = &Scaling::new(sampler, plan)?;
        let summand = Summand::everything(scaling, scaling.averaging(plan), function);
        summand.posterior(&self.run(sampler, &summand, plan)?, plan)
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
        Ok(self.run(sampler, &OfDraws(function), plan)?.estimate)
    }

    pub(crate) fn run<S: Sampler>(
        &self,
        sampler: &S,
        integrand: &impl Integrand<S>,
        plan: &Plan,
    ) -> Result<Run, Error> {
        let run = || self.run_on_current_pool(sampler, integrand, plan);
        match self.threads {
            0 => run(),
            1..=MAX_THREADS => {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
                pool.map_err(|error| Error::Threads(error.to_string()))?.install(run)
            }
            _ => Err(Error::Threads(format!("the most is {MAX_THREADS}"))),
        }
    }

    fn run_on_current_pool<S: Sampler>(
        &self,
        sampler: &S,
        integrand: &impl Integrand<S>,
        plan: &Plan,
    ) -> Result<Run, Error> {
        let blocks = Blocks::new(sampler, plan)?;
        let units = Units::new(sampler, plan);
        let tracker = Tracker::new(self.callback.as_deref(), plan);
        let finish_tally = |tally: &[f64]| integrand.finish_tally(tally);
        let mut collector = Collector::new(plan, units, &finish_tally);
        let unit_bytes =
            size_of::<f64>() * (4 * integrand.output_count() + 2 * integrand.tally_len());
        let per_thread = (WAVE_BYTES / unit_bytes.max(1)).clamp(1, WAVE_UNITS);
        let wave = per_thread * rayon::current_num_threads();
        for first in (0..units.count()).step_by(wave) {
            let size = (units.count() - first).min(wave as u64) as usize;
            let run = |offset: usize| {
                blocks
                    .unit(integrand, units, first + offset as u64, &tracker)
                    .inspect_err(|_| tracker.stop())
            };
            let results = (0..size).into_par_iter().with_max_len(1).map(run).collect();
            (first..)
                .zip(first_cause(results)?)
                .for_each(|(index, part)| collector.add(index, part));
        }
        collector.collected.finish()
    }
}

/// One unit's failure cancels the others, so a cancellation is the cause only if nothing else is.
fn first_cause(mut results: Vec<Result<Part, Error>>) -> Result<Vec<Part>, Error> {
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
