//! Arguments, checked as far as they can be without the data.

use std::path::PathBuf;

use model_frame::{DecimalMark, Formula, ReadOptions, Separator};
use ubmcqmc_estimator::{Driver, Plan, Scheme, Tolerance};

use crate::arguments::{
    DecimalName, DriverName, FitArguments, InputArguments, ModelArguments, PlanArguments,
    SchemeName, SeparatorName, Switch,
};
use crate::failure::Failure;
use crate::input::{Role, Source};
use crate::interval::Interval;
use crate::job::Request;
use crate::output::OutputOptions;
use crate::planning::PlanOptions;
use crate::prior::{OwnPrior, PriorChoice};
use crate::report::VariancePriorReport;
use crate::response::Family;

#[derive(Debug)]
pub struct FitOptions {
    pub model: ModelOptions,
    pub plan: PlanOptions,
    pub output: OutputOptions,
    pub threads: usize,
    pub job: Option<PathBuf>,
    pub request: Request,
}

#[derive(Debug)]
pub struct ModelOptions {
    pub data: Source,
    pub new_rows: Option<Source>,
    pub formula: Formula,
    pub family: Option<Family>,
    pub event: Option<String>,
    pub prior: PriorChoice,
    pub own_priors: Vec<OwnPrior>,
    pub variance_prior: Option<VariancePriorReport>,
    pub standardize: bool,
    pub has_paper_settings: bool,
}

impl FitOptions {
    pub fn validate(arguments: FitArguments) -> Result<Self, Failure> {
        let request = Request::new(&arguments);
        let FitArguments { data, model, output, input, plan, job, threads } = arguments;
        let output = OutputOptions::default().overridden(output);
        Ok(Self {
            model: model_options(data, model, &input, plan.paper_settings)?,
            plan: plan_options(&plan, output.interval)?,
            output: output.check().map(|()| output)?,
            threads: threads.count(),
            job,
            request,
        })
    }
}

fn model_options(
    data: PathBuf,
    model: ModelArguments,
    input: &InputArguments,
    has_paper_settings: bool,
) -> Result<ModelOptions, Failure> {
    let family = match (model.family, model.variance_prior) {
        (Some(family @ (Family::Probit | Family::Logistic)), Some(_)) => {
            return Err(Failure::usage(format!(
                "a {family} model has no residual variance; remove --variance-prior"
            )));
        }
        (_, Some(_)) => Some(Family::Linear),
        (family, None) => family,
    };
    let (data, new_rows) = (
        source(data, Role::Data, input),
        model.predict.map(|path| source(path, Role::NewRows, input)),
    );
    let clashes = [
        (
            family == Some(Family::Linear) && model.event.is_some(),
            "a linear model has no event; remove --event",
        ),
        (
            model.flat_prior && !model.prior.is_empty(),
            "--prior needs a proper prior on the other coefficients; in place of --flat-prior, give a large --prior-sd",
        ),
        (
            data.is_standard_input() && new_rows.as_ref().is_some_and(Source::is_standard_input),
            "standard input can be read only once; put the data or the --predict rows in a file",
        ),
    ];
    if let Some((_, message)) = clashes.iter().find(|(clashes, _)| *clashes) {
        return Err(Failure::usage(message));
    }
    Ok(ModelOptions {
        data,
        new_rows,
        formula: Formula::parse(&model.formula)
            .map_err(|error| Failure::usage(format!("in --formula: {error}")))?,
        family,
        event: model.event,
        prior: match model.prior_sd {
            Some(sd) => PriorChoice::Normal { sd },
            None if model.flat_prior => PriorChoice::Flat,
            None => PriorChoice::Scaled,
        },
        own_priors: model.prior,
        variance_prior: model
            .variance_prior
            .map(|(shape, scale)| VariancePriorReport { shape, scale }),
        standardize: model.standardize,
        has_paper_settings,
    })
}

fn source(path: PathBuf, role: Role, input: &InputArguments) -> Source {
    let mut options = ReadOptions::default();
    if !input.na.is_empty() {
        options.missing.clone_from(&input.na);
    }
    options.separator = input.separator.map(|name| match name {
        SeparatorName::Comma => Separator::Comma,
        SeparatorName::Semicolon => Separator::Semicolon,
        SeparatorName::Tab => Separator::Tab,
        SeparatorName::Bar => Separator::Bar,
        SeparatorName::Whitespace => Separator::Whitespace,
    });
    options.decimal_mark = input.decimal.map(|name| match name {
        DecimalName::Point => DecimalMark::Point,
        DecimalName::Comma => DecimalMark::Comma,
    });
    options.encoding.clone_from(&input.encoding);
    (options.sheet, options.header_line) = match role {
        Role::Data => (input.sheet.clone(), input.header_line),
        Role::NewRows => (input.predict_sheet.clone(), None),
    };
    Source { path, options, role }
}

fn plan_options(arguments: &PlanArguments, interval: Interval) -> Result<PlanOptions, Failure> {
    if arguments.paper_settings && arguments.control_variates == Some(Switch::On) {
        return Err(Failure::usage(
            "--paper-settings takes plain averages; remove it or --control-variates",
        ));
    }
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
    // In the sequential scheme the two are one number.
    let points = arguments.points.or(arguments.steps.filter(|_| scheme == Scheme::Sequential));
    let mut builder = Plan::builder().scheme(scheme).lag(arguments.lag).seed(seed);
    builder = driver.into_iter().fold(builder, |it, driver| it.driver(driver));
    builder = points.into_iter().fold(builder, |it, points| it.points(points));
    builder = arguments.replicates.into_iter().fold(builder, |it, count| it.replicates(count));
    builder = arguments.burn_in.into_iter().fold(builder, |it, steps| it.burn_in(steps));
    builder = arguments.steps.into_iter().fold(builder, |it, steps| it.steps(steps));
    builder = arguments
        .control_variates
        .into_iter()
        .fold(builder, |it, switch| it.control_variates(switch == Switch::On));

    // The ends of the usual interval are always reported.
    let widest = interval.max(Interval::USUAL).probability();
    let tolerance = arguments.tolerance.or(points.is_none().then(Tolerance::default));
    let tolerance =
        tolerance.map(|it| it.with_interval(widest)).transpose().map_err(Failure::usage)?;
    let options = PlanOptions {
        builder,
        tolerance,
        burn_in: arguments.burn_in,
        seed,
        is_seed_given: arguments.seed.is_some(),
    };
    options.check().map(|()| options)
}
