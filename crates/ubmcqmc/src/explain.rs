//! Restates the libraries' errors in the user's terms: names, lines and flags.

use gibbs_models::ModelError;
use model_frame::Frame;
use ubmcqmc_estimator::{Error, PlanError};

use crate::failure::Failure;
use crate::model::PriorChoice;

pub fn model_error(error: &ModelError, frame: &Frame, prior: PriorChoice) -> Failure {
    let (names, response, lines) = (frame.column_names(), frame.response_name(), frame.lines());
    let too_large = |name: &str, row: usize, value: f64| {
        format!(
            "`{name}` is {value:e} on line {}, past the limit of 1e100; correct it, or use larger units",
            lines[row]
        )
    };
    let is_flat = matches!(prior, PriorChoice::Flat);
    let better_prior = if is_flat {
        "use a proper prior such as --prior-sd 2.5"
    } else {
        "give a smaller --prior-sd"
    };
    Failure::refusal(match error {
        &ModelError::InvalidDesignValue { row, column, value } => {
            too_large(&names[column], row, value)
        }
        &ModelError::InvalidResponseValue { row, value } => too_large(response, row, value),
        &ModelError::ResponseNotBinary { row, value } => format!(
            "the response `{response}` is {value} on line {}, but a binary model needs 0 and 1, or two words; recode it, or use --family linear",
            lines[row]
        ),
        ModelError::SingularDesign { .. } if is_flat && lines.len() < names.len() => format!(
            "the design is singular: {} rows cannot determine {} coefficients; use fewer terms, or {better_prior}",
            lines.len(),
            names.len()
        ),
        ModelError::SingularDesign { column, others } if others.is_empty() => {
            format!(
                "the design is singular: `{}` is 0 in every row used; leave it out, or {better_prior}",
                names[*column]
            )
        }
        ModelError::SingularDesign { column, others } => format!(
            "the design is singular: `{}` is collinear with {}; leave one of them out, or {better_prior}",
            names[*column],
            list(names, others)
        ),
        ModelError::Separated { columns } => {
            let is_intercept = |column: usize| column == 0 && frame.has_intercept();
            let predictors: Vec<usize> =
                columns.iter().copied().filter(|&column| !is_intercept(column)).collect();
            let cause = if predictors.is_empty() {
                format!("`{response}` has the same value in every row used")
            } else {
                format!(
                    "separation by {}: in some or all rows `{response}` is predicted without error",
                    list(names, &predictors)
                )
            };
            format!("{cause}, so under a flat prior the posterior is improper; {better_prior}")
        }
        ModelError::PerfectFit => format!(
            "the terms reproduce `{response}` exactly, so no residual variance is left; remove the term that gives it away, or set --variance-prior"
        ),
        ModelError::InvalidStart(_) if is_flat => format!(
            "--paper-settings starts this model's chains from the prior, which a flat one cannot do; leave it out, or {better_prior}"
        ),
        other => other.to_string(),
    })
}

pub fn run_error(error: &Error, names: &[String]) -> Failure {
    Failure::refusal(match error {
        Error::ChainsDidNotMeet { steps } => format!(
            "the coupled chains did not meet within {steps} steps, so there is no unbiased estimate. The sampler mixes too slowly \
             on this posterior, as it does with near-separation, rare events, or a prior at odds with the data. Try another prior \
             (for a binary model, a smaller --prior-sd) or fewer terms; to wait longer, give a --burn-in of {steps} or more"
        ),
        Error::Plan(PlanError::ToleranceOutOfReach) => {
            "no plan can meet the tolerance; raise --tolerance, or leave --replicates, --steps and --driver to the pilot".to_owned()
        }
        Error::NegativeVariance { parameter } => format!(
            "the run was too small to estimate the sd of `{}`: its variance came out negative; lower --tolerance, or raise --burn-in or --points",
            names[*parameter]
        ),
        other => other.to_string(),
    })
}

fn list(names: &[String], columns: &[usize]) -> String {
    columns.iter().map(|&column| format!("`{}`", names[column])).collect::<Vec<_>>().join(", ")
}
