//! `ubmcqmc fit`: file → design matrix → sampler → plan → replicates → report.

use crate::failure::Failure;
use crate::options::FitOptions;
use crate::prepare::prepare;
use crate::progress::with_bar;
use crate::report::Report;
use crate::warnings::Warnings;
use crate::{explain, output};

pub fn run(options: &FitOptions) -> Result<(), Failure> {
    let mut warnings = Warnings::default();
    let (problem, model) = prepare(&options.model, &mut warnings)?;
    let planned = options.plan.plan(&problem, &model, options.threads, &mut warnings)?;
    let posterior = with_bar("sampling", options.threads, |runner| match &model.predictions {
        Some(predictions) => runner.posterior_with(&model.sampler, predictions, &planned.plan),
        None => runner.posterior(&model.sampler, &planned.plan),
    });
    let posterior = posterior.map_err(|error| explain::run_error(&error, &problem))?;
    warnings.check_run(&planned, posterior.moments());
    let report = Report::new(&problem, &planned, &posterior, options.output.interval, warnings);
    output::deliver(&report, &problem, &posterior, &options.output)
}
