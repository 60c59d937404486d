//! Arguments, checked as far as they can be without the data.

use std::path::PathBuf;

use gibbs_models::{Settings, VariancePrior};
use model_frame::Formula;
use ubmcqmc_estimator::{Driver, Plan, Scheme, Tolerance};

use crate::arguments::{DriverName, Family, FitArguments, Format, SchemeName, Switch};
use crate::failure::Failure;
use crate::model::{ModelOptions, PriorChoice};
use crate::planning::PlanOptions;

#[derive(Debug)]
pub struct FitOptions {
    pub data: PathBuf,
    pub model: ModelOptions,
    pub plan: PlanOptions,
    pub settings: Settings,
    pub is_seed_drawn: bool,
    /// Zero for one on each core.
    pub threads: usize,
    pub format: Format,
}

impl FitOptions {
    pub fn validate(arguments: FitArguments) -> Result<Self, Failure> {
        Ok(Self {
            model: model_options(&arguments)?,
            plan: plan_options(&arguments)?,
            settings: if arguments.paper_settings {
                Settings::paper()
            } else {
                Settings::default()
            },
            is_seed_drawn: arguments.seed.is_none(),
            threads: arguments.threads.map_or(0, usize::from),
            format: arguments.format,
            data: arguments.data,
        })
    }
}

fn model_options(arguments: &FitArguments) -> Result<ModelOptions, Failure> {
    let variance_prior =
        arguments.variance_prior.map(|(shape, scale)| VariancePrior::new(shape, scale));
    let family = match (arguments.family, &variance_prior) {
        (Some(family @ (Family::Probit | Family::Logistic)), Some(_)) => {
            return Err(Failure::usage(format!(
                "a {family} model has no residual variance; remove --variance-prior"
            )));
        }
        (_, Some(_)) => Some(Family::Linear),
        (family, None) => family,
    };
    Ok(ModelOptions {
        formula: Formula::parse(&arguments.formula)
            .map_err(|error| Failure::usage(format!("in --formula: {error}")))?,
        family,
        prior: match arguments.prior_sd {
            Some(sd) => PriorChoice::Normal { sd },
            None if arguments.flat_prior => PriorChoice::Flat,
            None => PriorChoice::Scaled,
        },
        variance_prior: variance_prior.transpose().map_err(Failure::usage)?,
        standardize: arguments.standardize,
    })
}

fn plan_options(arguments: &FitArguments) -> Result<PlanOptions, Failure> {
    let scheme = match arguments.scheme {
        SchemeName::Ensemble => Scheme::Ensemble,
        SchemeName::Sequential => Scheme::Sequential,
    };
    let driver = arguments.driver.map(|name| match name {
        DriverName::Harase => Driver::Harase,
        DriverName::Liao => Driver::Liao,
        DriverName::Iid => Driver::Iid,
    });
    // A drawn seed is short enough to retype, and for any JSON reader to hold exactly.
    let seed = arguments.seed.unwrap_or_else(|| rand::random::<u32>().into());
    let mut builder = Plan::builder().scheme(scheme).seed(seed);
    if let Some(driver) = driver {
        builder = builder.driver(driver);
    }
    if let Some(replicates) = arguments.replicates {
        builder = builder.replicates(replicates);
    }
    if let Some(burn_in) = arguments.burn_in {
        builder = builder.burn_in(burn_in);
    }
    if let Some(steps) = arguments.steps {
        builder = builder.steps(steps);
    }
    if let Some(switch) = arguments.control_variates {
        builder = builder.control_variates(switch == Switch::On);
    }
    // In the sequential scheme the two are one number.
    let points = arguments.points.or(arguments.steps.filter(|_| scheme == Scheme::Sequential));
    let tolerance = arguments.tolerance.or(points.is_none().then(Tolerance::default));
    let tolerance =
        tolerance.map(|it| it.with_interval(0.95)).transpose().map_err(Failure::usage)?;
    if let Some(points) = points {
        builder = builder.points(points);
    }
    let options = PlanOptions { builder, tolerance, burn_in: arguments.burn_in, seed };
    options.check()?;
    Ok(options)
}
