//! Carries out a job on one thread.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anyhow::{Context, Result};
use cpu_time::ThreadTime;
use gibbs_models::Sampler;
use ubmcqmc_estimator::{Pilot, Runner, from_fn};

use super::job::Tuning;
use super::lower_root::LowerRoot;
use super::slip::Slip;
use super::{Job, Outcome, Output};

/// `on_progress` is given the share that is done.
pub(super) fn run(job: &Job, seed: u64, on_progress: &(dyn Fn(f64) + Sync)) -> Result<Outcome> {
    // The runner's one thread does nothing else, so its own clock gives the time of the job.
    let nanoseconds = AtomicU64::new(0);
    let runner = Runner::new().threads(1).on_progress(|progress| {
        nanoseconds.store(ThreadTime::now().as_duration().as_nanos() as u64, Relaxed);
        on_progress(progress.fraction());
        ControlFlow::Continue(())
    });
    let sampler = job.dataset.paper_sampler(&job.settings())?;
    let lower = |sampler| LowerRoot::new(sampler, job.dataset.paper_coefficients().len());
    let outcome = match (job.tuning, job.output) {
        (Tuning::TwoScale, _) => run_with(&sampler, job, seed, &runner),
        (Tuning::Paper, Output::MeansAndSlip) => {
            run_with(&Slip::new(lower(sampler)?, job.dataset, job.burn_in)?, job, seed, &runner)
        }
        (Tuning::Paper, _) => run_with(&lower(sampler)?, job, seed, &runner),
    };
    let outcome = outcome.with_context(|| format!("the run {} failed", job.name()))?;
    Ok(Outcome { seconds: 1e-9 * nanoseconds.load(Relaxed) as f64, ..outcome })
}

/// Roughly the multiply-adds of one of the job's sweeps.
pub(super) fn sweep_cost(job: &Job) -> Result<u64> {
    Ok(job.dataset.paper_sampler(&job.settings())?.sweep_cost())
}

fn run_with(sampler: &impl Sampler, job: &Job, seed: u64, runner: &Runner<'_>) -> Result<Outcome> {
    let count = job.dataset.paper_coefficients().len();
    let mut outcome = Outcome::default();
    if job.output == Output::MeetingTimes {
        let times = runner.pilot(sampler, &Pilot::new(seed).pairs(job.replicates))?;
        outcome.meeting_times = times.histogram().collect();
    } else {
        let last_ones = sampler.parameter_count() - count;
        let outputs =
            from_fn(job.output_count(), |x, j| match (j.checked_sub(count), job.output) {
                (None, _) => x[j],
                (Some(j), Output::MeansAndSlip) => x[j] + x[last_ones + j],
                (Some(j), _) => x[j].powi(2),
            });
        let estimate = runner.estimate(sampler, &outputs, &job.plan(seed)?)?;
        outcome.replicates = estimate.replicates().iter().map(|it| it.values().collect()).collect();
        outcome.meeting_times = estimate.diagnostics().meeting_times().histogram().collect();
        outcome.sweeps = estimate.diagnostics().sweeps();
    }
    Ok(outcome)
}
