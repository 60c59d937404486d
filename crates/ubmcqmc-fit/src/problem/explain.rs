//! Restates what is wrong with a model in the user's terms: names, lines and options.

use gibbs_models::ModelError;
use model_frame::Frame;

use super::{Description, PriorChoice};
use crate::{Block, Error, ErrorKind, Message, Setting};

const LISTED: usize = 12;

/// Says what a level's rows have in common, if their one response leaves its coefficient no bound.
type Extreme<'a> = &'a dyn Fn(f64) -> Option<&'static str>;

pub(crate) fn model_error(
    error: &ModelError,
    frame: &Frame,
    description: &Description,
    extreme: Extreme<'_>,
) -> Error {
    let prior = description.model.coefficient_prior;
    let response = frame.response_name();
    let is_flat = description.parameters.flat_count() > 0;
    let better_prior = if prior == PriorChoice::Flat {
        message!("use a proper prior: leave out ", Setting::FlatPrior)
    } else if is_flat {
        message!("state a proper prior in place of the flat one")
    } else {
        message!("give a smaller ", Setting::PriorSd)
    };
    ErrorKind::Model.because(match (error, unidentified(error, frame, extreme)) {
        (ModelError::Separated { .. }, Some(cause)) => {
            message!("{cause}, so under a flat prior the posterior is improper; ", better_prior)
        }
        (_, Some(cause)) => {
            message!("the design is singular: {cause}; use fewer terms, or ", better_prior)
        }
        (&ModelError::InvalidResponseValue { row, value }, _) => {
            return ErrorKind::Data.because(too_large(response, value, frame.lines()[row]));
        }
        (&ModelError::TwoModes { parameter }, _) => two_modes(parameter, description),
        (ModelError::PerfectFit, _) if description.model.spread() == Some(Block::Dispersion) => message!(
            "the terms reproduce `{response}` exactly, so no dispersion is left; remove the term that gives it away"
        ),
        (ModelError::PerfectFit, _) if !frame.group_terms().is_empty() => message!(
"with the group effects, the terms reproduce `{response}` almost exactly, so no residual variance is left; remove the term that gives it away, keep one row of each group that repeats a value, or give a larger scale in ",
Setting::VariancePrior
),
(ModelError::PerfectFit, _) => message!(
            "the terms reproduce `{response}` exactly, so no residual variance is left; remove the term that gives it away, or set ",
            Setting::VariancePrior
        ),
        (ModelError::InvalidStart(_), _) if is_flat => message!(
            Setting::PaperSettings,
            " starts this model's chains from the prior, which a flat one cannot do; leave it out, or ",
            better_prior
        ),
        (ModelError::InvalidPrior(_), _) if prior == PriorChoice::Scaled => message!(
            "the columns differ too much in size for the default prior; bring them to moderate units"
        ),
        (other, _) => other.to_string().into(),
    })
}

pub(crate) fn too_large(name: &str, value: f64, line: u64) -> String {
    format!(
        "`{name}` is {value:e} on line {line}, past the limit of 1e100; correct it, or use larger units"
    )
}

/// Why the data leave some coefficients open, if that is what `error` is about.
pub(crate) fn unidentified(
    error: &ModelError,
    frame: &Frame,
    extreme: Extreme<'_>,
) -> Option<String> {
    let (names, response, rows) =
        (frame.column_names(), frame.response_name(), frame.lines().len());
    let named = |columns: &[usize]| list(columns.iter().map(|&column| &names[column]), LISTED);
    let extremes = Vec::from_iter(
        frame.constant_levels().iter().filter_map(|(level, y)| Some((level, extreme(*y)?))),
    );
    Some(match error {
        ModelError::SingularDesign { .. } if rows < names.len() => {
            format!("{rows} rows cannot determine {} coefficients", names.len())
        }
        ModelError::SingularDesign { column, others } => {
            let finding = match others.is_empty() {
                true => format!("`{}` is 0 in every row used", names[*column]),
                false => format!("`{}` is collinear with {}", names[*column], named(others)),
            };
            let cells: Vec<String> =
                frame.empty_cells().iter().map(|cell| combination(cell)).collect();
            if cells.is_empty() {
                finding
            } else {
                format!("no row has the combination {}, and {finding}", cells.join(" or "))
            }
        }
        ModelError::Separated { .. } if let Some(&(_, finding)) = extremes.first() => {
            let levels = Vec::from_iter(
                extremes.iter().map(|([factor, level], _)| format!("{factor}[{level}]")),
            );
            let mut factors =
                Vec::from_iter(extremes.iter().map(|([factor, _], _)| factor.clone()));
            factors.dedup();
            format!(
                "separation by {}: `{response}` {finding} within {}",
                list(factors.iter(), LISTED),
                list(levels.iter(), LISTED)
            )
        }
        ModelError::Separated { columns } => {
            let is_intercept = |column: usize| column == 0 && frame.has_intercept();
            let predictors: Vec<usize> =
                columns.iter().copied().filter(|&column| !is_intercept(column)).collect();
            if predictors.is_empty() {
                format!("`{response}` has the same value in every row used")
            } else {
                format!(
                    "separation by {}: in some or all rows `{response}` is predicted without error",
                    named(&predictors)
                )
            }
        }
        _ => return None,
    })
}

/// Like "sand, b of `soil:feed`".
fn combination(cell: &[[String; 2]]) -> String {
    let (factors, levels): (Vec<_>, Vec<_>) =
        cell.iter().map(|[factor, level]| (factor.as_str(), level.as_str())).unzip();
    format!("{} of `{}`", levels.join(", "), factors.join(":"))
}

/// The first `most` names, in backticks, and a count of the rest.
pub(crate) fn list<'a>(names: impl ExactSizeIterator<Item = &'a String>, most: usize) -> String {
    let more = names.len().saturating_sub(most);
    let shown = Vec::from_iter(names.take(most).map(|name| format!("`{name}`"))).join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

pub(crate) fn two_modes(parameter: usize, description: &Description) -> Message {
    let entry = description.parameters.get(parameter);
    let name = entry.map_or("", |it| &it.name);
    let centring = match entry.is_some_and(|it| it.block == Block::GroupSd) {
        true => ". If its column lies far from 0, centre that",
        false => "",
    };
    message!(
        "the posterior has two modes, far apart in `{name}`: one follows the data and the other the prior, and no chain would pass between them. Check that prior's location and units, or widen it{centring}"
    )
}
