//! From files and a formula to a problem, with all that can be refused or warned of before a run.

use gibbs_models::{Design, ModelError};
use model_frame::Frame;

use crate::failure::Failure;
use crate::input::Source;
use crate::options::ModelOptions;
use crate::prior::NormalPrior;
use crate::problem::{Model, NewRows, Numbers, Problem};
use crate::report::ModelReport;
use crate::response::{Family, Response};
use crate::warnings::Warnings;
use crate::{explain, terminal};

const VARIANCE_NAME: &str = "sigma2";

pub fn prepare(
    options: &ModelOptions,
    warnings: &mut Warnings,
) -> Result<(Problem, Numbers, Model), Failure> {
    let frame = read_frame(options, warnings)?;
    warnings.check_frame(&frame);
    let explain = |error| explain::model_error(&error, &frame, options.prior);
    Design::from_rows(frame.column_names().len(), frame.design()).map_err(explain)?;
    let Response { family, values, event } =
        Response::new(&frame, options.family, options.event.as_deref())?;
    if let Some(event) = &event {
        let (name, count) = (frame.response_name(), values.iter().sum::<f64>());
        terminal::say(
            "note",
            &format!("the event is `{name}` = {event:?}, in {count} of {} rows", values.len()),
        );
    }
    let (prior, prior_report) =
        NormalPrior::choose(options.prior, &options.own_priors, &frame, family)?;
    let new_rows = options.new_rows.as_ref().map(|source| read_new_rows(source, &frame, warnings));
    let (new_rows, new_design) =
        new_rows.transpose()?.map_or((None, Vec::new()), |(rows, design)| (Some(rows), design));
    let mut problem = Problem {
        model: ModelReport {
            formula: options.formula.to_string(),
            family,
            response: frame.response_name().to_owned(),
            event,
            standardized: options.standardize,
            prior: prior_report,
            variance_prior: options.variance_prior,
        },
        names: parameter_names(&frame, family)?,
        rows: values.len(),
        dropped_rows: frame.dropped_rows(),
        events: values.iter().filter(|&&y| y == 1.0).count(),
        prior,
        has_paper_settings: options.has_paper_settings,
        is_separated: false,
        column_sds: frame.column_summaries().iter().map(|summary| summary.sd).collect(),
        new_rows,
    };
    let numbers = Numbers { design: frame.design().to_vec(), response: values, new_design };
    let model = problem.build(&numbers).map_err(explain)?;
    if let Some((variance_prior, tail_index)) = model.variance {
        check_variance_tail(tail_index, warnings)?;
        problem.model.variance_prior = Some(variance_prior);
    }
    // A flat prior has just refused whatever this could find.
    if problem.prior.is_some()
        && let Err(error) = check_identified(family, &numbers)
    {
        problem.is_separated = matches!(error, ModelError::Separated { .. });
        if let Some(cause) = explain::unidentified(&error, &frame) {
            warnings.add(format!(
                "{cause}. Only the prior settles what the data leave open, so compare fits under other priors"
            ));
        }
    }
    Ok((problem, numbers, model))
}

fn read_frame(options: &ModelOptions, warnings: &mut Warnings) -> Result<Frame, Failure> {
    let frame = Frame::new(&options.data.read(warnings)?, &options.formula);
    let frame = if options.standardize { frame.and_then(Frame::standardized) } else { frame };
    frame.map_err(|error| options.data.refusal(&error))
}

fn read_new_rows(
    source: &Source,
    frame: &Frame,
    warnings: &mut Warnings,
) -> Result<(NewRows, Vec<f64>), Failure> {
    let table = source.read(warnings)?;
    let rows = frame.new_rows(&table).map_err(|error| source.refusal(&error))?;
    let names = frame.column_names();
    if let Err(ModelError::InvalidDesignValue { row, column, value }) =
        Design::from_rows(names.len(), &rows.design)
    {
        let message = explain::too_large(&names[column], value, table.lines()[rows.rows[row]]);
        return Err(Failure::refusal(source.placed(&message)));
    }
    if !rows.missing.is_empty() {
        let (lost, total) = (table.row_count() - rows.rows.len(), table.row_count());
        let columns = Warnings::count_list(&rows.missing);
        warnings.add(source.placed(&format!(
            "{lost} of {total} rows get no prediction, for missing values in {columns}"
        )));
    }
    Ok((NewRows { lines: table.lines().to_vec(), complete: rows.rows }, rows.design))
}

fn check_identified(family: Family, numbers: &Numbers) -> Result<(), ModelError> {
    match family {
        Family::Linear => numbers.design()?.check_rank(),
        Family::Probit | Family::Logistic => numbers.design()?.check_overlap(&numbers.response),
    }
}

fn parameter_names(frame: &Frame, family: Family) -> Result<Vec<String>, Failure> {
    let mut names = frame.column_names().to_vec();
    names.extend((family == Family::Linear).then(|| VARIANCE_NAME.to_owned()));
    match (0..names.len()).find(|&index| names[..index].contains(&names[index])) {
        Some(index) => Err(Failure::refusal(format!(
            "two parameters would both be named `{}`; rename the column, or use it in one form only",
            names[index]
        ))),
        None => Ok(names),
    }
}

/// An sd needs two finite moments, and its error needs four.
fn check_variance_tail(tail_index: f64, warnings: &mut Warnings) -> Result<(), Failure> {
    if tail_index <= 2.0 {
        return Err(Failure::refusal(format!(
            "with so few rows, {VARIANCE_NAME} has no finite posterior sd; use fewer terms, or a shape above 2 in --variance-prior"
        )));
    } else if tail_index <= 4.0 {
        warnings.add(format!(
            "with so few rows, {VARIANCE_NAME} has too heavy a tail for the mcse of its sd to be reliable; a larger shape in --variance-prior lightens it"
        ));
    }
    Ok(())
}
