//! `ubmcqmc fit`: file → design matrix → sampler → plan → replicates → report.

use ubmcqmc_estimator::Posterior;

use crate::failure::Failure;
use crate::options::FitOptions;
use crate::output::OutputOptions;
use crate::planning::Planned;
use crate::prepare::prepare;
use crate::problem::Problem;
use crate::progress::with_bar;
use crate::report::Report;
use crate::warnings::Warnings;
use crate::{explain, output};

pub fn run(options: &FitOptions) -> Result<(), Failure> {
    let mut warnings = Warnings::default();
    let (problem, _, model) = prepare(&options.model, &mut warnings)?;
    let planned = options.plan.plan(&problem, &model, options.threads, &mut warnings)?;
    let posterior = with_bar("sampling", options.threads, |runner| {
        runner.posterior_with(&model.sampler, &model.predictions, &planned.plan)
    });
    let posterior = posterior.map_err(|error| explain::run_error(&error, &problem))?;
    let retry = format!("repeat the run with --seed {}", planned.plan.seed());
    conclude(&problem, &planned, &posterior, warnings, &options.output, &retry)
}

/// `retry` says how to get the result again if it cannot be written.
pub fn conclude(
    problem: &Problem,
    planned: &Planned,
    posterior: &Posterior,
    mut warnings: Warnings,
    options: &OutputOptions,
    retry: &str,
) -> Result<(), Failure> {
    warnings.check_run(planned, posterior.moments());
    let report = Report::new(problem, planned, posterior, options.interval, warnings);
    output::deliver(&report, problem, posterior, options, retry)
}
