//! Arguments, checked as far as they can be without the data.

use std::path::PathBuf;

use ubmcqmc_estimator::Tolerance;
use ubmcqmc_fit::{Driver, Fitter, Sampler, Scheme, Specification};

use crate::arguments::{DriverName, FitArguments, SamplerName, SchemeName, Switch};
use crate::failure::Failure;
use crate::input::Tables;
use crate::observer::Terminal;
use crate::output::OutputOptions;
use crate::request::Request;

#[derive(Debug)]
pub struct FitOptions {
    pub fitter: Fitter<'static>,
    pub tables: Tables,
    pub output: OutputOptions,
    pub threads: usize,
    pub given_seed: Option<u64>,
    pub job: Option<PathBuf>,
    pub request: Request,
}

impl FitOptions {
    pub fn validate(arguments: FitArguments) -> Result<Self, Failure> {
        let (threads, output) =
            (arguments.threads.count(), OutputOptions::default().overridden(&arguments.output));
        if arguments.job.is_some()
            && (arguments.model.prior_only || !arguments.model.marginal.is_empty())
        {
            return Err(Failure::usage(
                "--marginal and --prior-only do not depend on a long run, so no job stores them; give them to a fit without --job, with a large --tolerance for --marginal",
            ));
        }
        let fitter = Fitter::new(&specification(&arguments, &output))?;
        Ok(Self {
            fitter: fitter.threads(threads).observer(&Terminal),
            tables: Tables::new(&arguments)?,
            output: output.check().map(|()| output)?,
            threads,
            given_seed: arguments.plan.seed,
            request: Request::new(&arguments),
            job: arguments.job,
        })
    }
}

fn specification(
    FitArguments { model, plan, .. }: &FitArguments,
    output: &OutputOptions,
) -> Specification {
    let mut given = output.analyses().unwrap_or_default();
    given.formula.clone_from(&model.formula);
    given.family = model.family;
    given.event.clone_from(&model.event);
    given.prior_sd = model.prior_sd;
    given.flat_prior = model.flat_prior;
    given.prior = model.normal_priors().cloned().collect();
    given.priors = model.prior_statements().cloned().collect();
    given.variance_prior = model.variance_prior;
    given.standardize = model.standardize;
    given.weights.clone_from(&model.weights);
    given.precision_weights.clone_from(&model.precision_weights);
    given.subset.clone_from(&model.subset);
    given.levels = model.levels.as_ref().map(|it| it.0.clone()).unwrap_or_default();
    given.dispersion_prior = model.dispersion_prior;
    given.group_sd_prior = model.group_sd_prior;
    given.contrasts.clone_from(&model.contrast);
    given.interval = output.interval;
    given.ratios = output.has_ratios;
    given.marginal.clone_from(&model.marginal);
    given.prior_only = model.prior_only;
    given.tolerance = plan.tolerance.map(Tolerance::value);
    given.sampler = match plan.sampler {
        SamplerName::Auto => Sampler::Auto,
        SamplerName::Gibbs => Sampler::Gibbs,
        SamplerName::Metropolis => Sampler::Metropolis,
    };
    given.points = plan.points;
    given.replicates = plan.replicates;
    given.burn_in = plan.burn_in;
    given.steps = plan.steps;
    given.lag = plan.lag;
    given.scheme = match plan.scheme {
        SchemeName::Ensemble => Scheme::Ensemble,
        SchemeName::Sequential => Scheme::Sequential,
    };
    given.driver = plan.driver.map(|name| match name {
        DriverName::Harase => Driver::Harase,
        DriverName::Liao => Driver::Liao,
        DriverName::Iid => Driver::Iid,
    });
    given.control_variates = plan.control_variates.map(|switch| switch == Switch::On);
    given.paper_settings = plan.paper_settings;
    given.seed = plan.seed;
    given
}
