//! `ubmcqmc fit`: file → design matrix → sampler → plan → replicates → report.

use gibbs_models::{Design, Linear, Logistic, ModelError, Probit, Sampler};
use model_frame::{Frame, ReadOptions, Table};
use ubmcqmc_estimator::Posterior;

use crate::arguments::Family;
use crate::failure::Failure;
use crate::options::FitOptions;
use crate::planning::Planned;
use crate::progress::with_bar;
use crate::report::{
    self, DiagnosticsReport, FORMAT_VERSION, ModelReport, PlanReport, Report, VariancePriorReport,
};
use crate::warnings::Warnings;
use crate::{duration, explain, output, terminal};

const VARIANCE_NAME: &str = "sigma2";

pub fn run(options: &FitOptions) -> Result<(), Failure> {
    let frame = read_frame(options)?;
    let mut warnings = Warnings::default();
    warnings.check_frame(&frame);
    let explain = |error: ModelError| explain::model_error(&error, &frame, options.model.prior);
    let design = Design::from_rows(frame.column_names().len(), frame.design()).map_err(explain)?;
    let mut model = describe_model(options, &frame)?;
    let names = parameter_names(&frame, model.family)?;

    let (response, prior, settings) =
        (frame.response(), model.prior.to_prior(&frame).map_err(explain)?, &options.settings);
    let (planned, moments) = match model.family {
        Family::Linear => {
            let linear =
                Linear::new(design, response, &prior, options.model.variance_prior, settings)
                    .map_err(explain)?;
            check_variance_tail(&linear, &mut warnings)?;
            model.variance_prior = Some(VariancePriorReport {
                shape: linear.variance_prior().shape(),
                scale: linear.variance_prior().scale(),
            });
            sample(&linear, options, &names, &mut warnings)
        }
        Family::Probit => sample(
            &Probit::new(design, response, &prior, settings).map_err(explain)?,
            options,
            &names,
            &mut warnings,
        ),
        Family::Logistic => sample(
            &Logistic::new(design, response, &prior, settings).map_err(explain)?,
            options,
            &names,
            &mut warnings,
        ),
    }?;

    let report = Report {
        format_version: FORMAT_VERSION,
        rows: response.len(),
        dropped_rows: frame.dropped_rows(),
        model,
        plan: PlanReport::new(&planned.plan, options.plan.tolerance),
        diagnostics: DiagnosticsReport::new(
            moments.moments(),
            planned.pilot_sweeps,
            options.plan.tolerance,
        ),
        warnings: warnings.into_list(),
        parameters: report::parameters(names, &moments),
    };
    output::print(&report, options.format)
}

fn read_frame(options: &FitOptions) -> Result<Frame, Failure> {
    let table = Table::from_path(&options.data, &ReadOptions::default()).map_err(|error| {
        Failure::refusal(format!("cannot read {}: {error}", options.data.display()))
    })?;
    let frame = Frame::new(&table, &options.model.formula).map_err(Failure::refusal)?;
    if options.model.standardize {
        frame.standardized().map_err(Failure::refusal)
    } else {
        Ok(frame)
    }
}

fn describe_model(options: &FitOptions, frame: &Frame) -> Result<ModelReport, Failure> {
    let family = options.model.family(frame)?;
    let event = frame.response_levels().map(|[_, event]| event.clone());
    if let Some(event) = &event {
        terminal::say("note", &format!("the event is `{}` = {event:?}", frame.response_name()));
    }
    Ok(ModelReport {
        formula: options.model.formula.to_string(),
        family,
        response: frame.response_name().to_owned(),
        event: (family != Family::Linear).then(|| event.unwrap_or_else(|| "1".to_owned())),
        standardized: options.model.standardize,
        prior: options.model.prior(frame, family),
        variance_prior: None,
    })
}

fn parameter_names(frame: &Frame, family: Family) -> Result<Vec<String>, Failure> {
    let mut names = frame.column_names().to_vec();
    names.extend((family == Family::Linear).then(|| VARIANCE_NAME.to_owned()));
    match (0..names.len()).find(|&index| names[..index].contains(&names[index])) {
        Some(index) => Err(Failure::refusal(format!(
            "two parameters would both be named `{}`; rename the column",
            names[index]
        ))),
        None => Ok(names),
    }
}

fn check_variance_tail(linear: &Linear, warnings: &mut Warnings) -> Result<(), Failure> {
    if linear.variance_tail_index() <= 2.0 {
        return Err(Failure::refusal(format!(
            "with so few rows, {VARIANCE_NAME} has no finite posterior sd; use fewer terms, or a shape above 2 in --variance-prior"
        )));
    }
    warnings.check_variance_tail(linear.variance_tail_index());
    Ok(())
}

fn sample(
    sampler: &impl Sampler,
    options: &FitOptions,
    names: &[String],
    warnings: &mut Warnings,
) -> Result<(Planned, Posterior), Failure> {
    if options.is_seed_drawn {
        terminal::say("note", &format!("repeat this run with --seed {}", options.plan.seed));
    }
    let explain = |error| explain::run_error(&error, names);
    let planned = with_bar("pilot", options.threads, |runner| options.plan.plan(runner, sampler))
        .map_err(explain)?;
    let (plan, tolerance) = (&planned.plan, options.plan.tolerance);
    warnings.check_plan(plan);
    let advice = if tolerance.is_some() {
        "a larger --tolerance is quicker"
    } else {
        "fewer --points are quicker"
    };
    duration::announce(&planned, sampler, options.threads, advice);
    let moments = with_bar("sampling", options.threads, |runner| runner.posterior(sampler, plan))
        .map_err(explain)?;
    if options.plan.burn_in.is_some() {
        warnings.check_meetings(plan, moments.moments().diagnostics().meeting_times());
    }
    if let Some(tolerance) = tolerance {
        warnings.check_tolerance(tolerance, moments.moments());
    }
    Ok((planned, moments))
}
