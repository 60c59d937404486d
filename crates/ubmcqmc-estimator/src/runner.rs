use std::fmt;
use std::ops::ControlFlow;

use gibbs_models::Sampler;

use crate::engine::executor::Executor;
use crate::engine::integrand::OfDraws;
use crate::summary::{Detail, Scaling, Summarizer};
use crate::{
    Error, Estimate, Forecast, MeetingTimes, Moments, Pilot, Plan, PlanBuilder, Posterior,
    Progress, TestFunction, Tolerance, planner,
};

/// A runner chooses plans and carries them out. Nothing that is set here changes a result.
#[derive(Default)]
#[must_use]
pub struct Runner<'a> {
    executor: Executor<'a>,
}

impl<'a> Runner<'a> {
    /// Runs on the current rayon pool, which by default has one thread for each core.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs on this many threads of its own, up to 4,096. They start with the first run, and all
    /// later runs share them. Zero means the current pool.
    pub fn threads(self, threads: usize) -> Self {
        Self { executor: self.executor.with_threads(threads) }
    }

    /// Calls `callback` from the working threads, every few milliseconds or every sweep if that
    /// is longer. [`ControlFlow::Break`] ends the run with [`Error::Cancelled`].
    pub fn on_progress(
        mut self,
        callback: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a,
    ) -> Self {
        self.executor.callback = Some(Box::new(callback));
        self
    }

    /// Finds the cheapest plan that is expected to meet `tolerance` in [`moments`](Self::moments),
    /// nine times in ten or more. It keeps whatever `choices` sets, and picks the rest.
    ///
    /// It runs a pilot, which takes a small share of the plan's time. The pilot's random numbers are
    /// independent of the plan's, so it biases nothing, and it never reads a clock.
    ///
    /// # Errors
    /// It fails as [`estimate`](Self::estimate), and [`Error::Plan`].
    pub fn plan(
        &self,
        sampler: &impl Sampler,
        tolerance: Tolerance,
        choices: &PlanBuilder,
    ) -> Result<Forecast, Error> {
        planner::plan(&self.executor, sampler, tolerance, choices)
    }

    /// Plans a run of [`estimate`](Self::estimate) in the same way. Each output of `function` is to
    /// be accurate to `tolerance`, measured in its own posterior sds. An output that never varies
    /// in the pilot, such as the indicator of a very rare event, is not judged.
    ///
    /// # Errors
    /// It fails as [`plan`](Self::plan).
    pub fn plan_for(
        &self,
        sampler: &impl Sampler,
        function: &(impl TestFunction + ?Sized),
        tolerance: Tolerance,
        choices: &PlanBuilder,
    ) -> Result<Forecast, Error> {
        let of_means = Tolerance::new(tolerance.value())?;
        planner::plan(&self.executor, &planner::Outputs { sampler, function }, of_means, choices)
    }

    /// Runs pairs of chains just until they meet, and returns their meeting times. Those tell how
    /// long a burn-in should be.
    ///
    /// # Errors
    /// It fails as [`estimate`](Self::estimate), and [`Error::Plan`].
    pub fn pilot(&self, sampler: &impl Sampler, pilot: &Pilot) -> Result<MeetingTimes, Error> {
        let estimate = self.estimate(sampler, &(), &pilot.plan()?)?;
        Ok(estimate.diagnostics().meeting_times().clone())
    }

    /// Estimates the posterior mean and sd of each parameter. It averages the sampler's
    /// [conditional moments](Sampler::conditional_moments), or its [control
    /// variates](Sampler::control_variates) if the plan says so.
    ///
    /// # Errors
    /// It fails as [`estimate`](Self::estimate), and [`Error::NegativeVariance`].
    pub fn moments(&self, sampler: &impl Sampler, plan: &Plan) -> Result<Moments, Error> {
        let scaling = &Scaling::new(sampler, plan)?;
        let summarizer = Summarizer::new(scaling, scaling.averaging(plan), Detail::Moments);
        summarizer.moments(&self.executor.run(sampler, &summarizer, plan)?, 0)
    }

    /// Estimates the [`moments`](Self::moments), and from the same run each parameter's marginal
    /// law and the covariance. With p parameters, that adds time of order p² to each step.
    ///
    /// # Errors
    /// It fails as [`moments`](Self::moments).
    pub fn posterior(&self, sampler: &impl Sampler, plan: &Plan) -> Result<Posterior, Error> {
        self.posterior_with(sampler, &(), plan)
    }

    /// Estimates the [`posterior`](Self::posterior), and from the same run the expectation of
    /// `function`. The replicates of that expectation are not kept, so the function may have very
    /// many outputs.
    ///
    /// # Errors
    /// It fails as [`moments`](Self::moments).
    pub fn posterior_with(
        &self,
        sampler: &impl Sampler,
        function: &impl TestFunction,
        plan: &Plan,
    ) -> Result<Posterior, Error> {
        let scaling = &Scaling::new(sampler, plan)?;
        let summarizer = Summarizer::everything(scaling, scaling.averaging(plan), function);
        summarizer.posterior(&self.executor.run(sampler, &summarizer, plan)?, plan)
    }

    /// Estimates the posterior expectation of `function`. Memory grows with the number of
    /// replicates, but not with the number of points.
    ///
    /// # Errors
    /// It fails with [`Error::ChainsDidNotMeet`], [`Error::NotFinite`], [`Error::Cancelled`], and
    /// failures of the sampler, the driver or the threads.
    pub fn estimate(
        &self,
        sampler: &impl Sampler,
        function: &(impl TestFunction + ?Sized),
        plan: &Plan,
    ) -> Result<Estimate, Error> {
        Ok(self.executor.run(sampler, &OfDraws(function), plan)?.estimate)
    }
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Runner")
            .field("threads", &self.executor.threads())
            .finish_non_exhaustive()
    }
}
