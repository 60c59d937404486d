//! Carries out a job on one thread.

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::{Context, Result};
use gibbs_models::Sampler;
use ubmcqmc_estimator::{Pilot, Runner, from_fn};

use super::{Job, Outcome, Output};

/// `on_progress` is given the share that is done.
pub(super) fn run(job: &Job, seed: u64, on_progress: &(dyn Fn(f64) + Sync)) -> Result<Outcome> {
    let runner = Runner::new().threads(1).on_progress(|progress| {
        on_progress(progress.fraction());
        ControlFlow::Continue(())
    });
    run_with(&job.dataset.sampler(&job.settings())?, job, seed, &runner)
        .with_context(|| format!("the run {} failed", job.name()))
}

/// Roughly the multiply-adds of one of the job's sweeps.
pub(super) fn sweep_cost(job: &Job) -> Result<u64> {
    Ok(job.dataset.sampler(&job.settings())?.sweep_cost())
}

fn run_with(sampler: &impl Sampler, job: &Job, seed: u64, runner: &Runner<'_>) -> Result<Outcome> {
    let (start, count) = (Instant::now(), job.dataset.coefficients().len());
    let mut outcome = Outcome::default();
    if job.output == Output::MeetingTimes {
        let times = runner.pilot(sampler, &Pilot::new(seed).pairs(job.replicates))?;
        outcome.meeting_times = times.histogram().collect();
    } else {
        let outputs = if job.output == Output::Moments { 2 * count } else { count };
        let powers = from_fn(outputs, |x, j| if j < count { x[j] } else { x[j - count].powi(2) });
        let estimate = runner.estimate(sampler, &powers, &job.plan(seed)?)?;
        outcome.replicates = estimate.replicates().iter().map(|it| it.values().collect()).collect();
        outcome.meeting_times = estimate.diagnostics().meeting_times().histogram().collect();
        outcome.sweeps = estimate.diagnostics().sweeps();
    }
    outcome.seconds = start.elapsed().as_secs_f64();
    Ok(outcome)
}
