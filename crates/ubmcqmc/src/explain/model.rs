use gibbs_models::ModelError;
use model_frame::Frame;

use crate::failure::Failure;
use crate::prior::PriorChoice;

pub fn model_error(error: &ModelError, frame: &Frame, prior: PriorChoice) -> Failure {
    let (names, response, lines) = (frame.column_names(), frame.response_name(), frame.lines());
    let is_flat = prior == PriorChoice::Flat;
    let better_prior = if is_flat {
        "use a proper prior: leave out --flat-prior"
    } else {
        "give a smaller --prior-sd"
    };
    Failure::refusal(match (error, unidentified(error, frame)) {
        (ModelError::Separated { .. }, Some(cause)) => format!("{cause}, so under a flat prior the posterior is improper; {better_prior}"),
        (_, Some(cause)) => format!("the design is singular: {cause}; use fewer terms, or {better_prior}"),
        (&ModelError::InvalidDesignValue { row, column, value }, _) => too_large(&names[column], value, lines[row]),
        (&ModelError::InvalidResponseValue { row, value }, _) => too_large(response, value, lines[row]),
        (ModelError::PerfectFit, _) => format!(
            "the terms reproduce `{response}` exactly, so no residual variance is left; remove the term that gives it away, or set --variance-prior"
        ),
        (ModelError::InvalidStart(_), _) if is_flat => format!(
            "--paper-settings starts this model's chains from the prior, which a flat one cannot do; leave it out, or {better_prior}"
        ),
        (ModelError::InvalidPrior(_), _) if prior == PriorChoice::Scaled => {
            "the columns differ too much in size for the default prior; bring them to moderate units".to_owned()
        }
        (other, _) => other.to_string(),
    })
}

pub fn too_large(name: &str, value: f64, line: u64) -> String {
    format!(
        "`{name}` is {value:e} on line {line}, past the limit of 1e100; correct it, or use larger units"
    )
}

/// Why the data leave some coefficients open, if that is what `error` is about.
pub fn unidentified(error: &ModelError, frame: &Frame) -> Option<String> {
    let (names, response, rows) =
        (frame.column_names(), frame.response_name(), frame.lines().len());
    Some(match error {
        ModelError::SingularDesign { .. } if rows < names.len() => {
            format!("{rows} rows cannot determine {} coefficients", names.len())
        }
        ModelError::SingularDesign { column, others } => {
            let finding = match others.is_empty() {
                true => format!("`{}` is 0 in every row used", names[*column]),
                false => format!("`{}` is collinear with {}", names[*column], list(names, others)),
            };
            let cells: Vec<String> =
                frame.empty_cells().iter().map(|cell| combination(cell)).collect();
            if cells.is_empty() {
                finding
            } else {
                format!("no row has the combination {}, and {finding}", cells.join(" or "))
            }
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
                    list(names, &predictors)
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

fn list(names: &[String], columns: &[usize]) -> String {
    const LISTED: usize = 12;
    let shown: Vec<String> =
        columns.iter().take(LISTED).map(|&column| format!("`{}`", names[column])).collect();
    match columns.len().saturating_sub(LISTED) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
