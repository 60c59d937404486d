//! Restates why a run failed in the user's terms.

use metropolis_models::Error as TuningError;
use ubmcqmc_estimator::{Error as RunError, JobError, PlanError};

use super::gibbs;
use crate::Setting::{
    BurnIn, ControlVariates, Driver, GroupSdPrior, Points, PriorSd, Replicates, Sampler, Steps,
    Tolerance,
};
use crate::families::Support;
use crate::parameters::Source;
use crate::problem::Description;
use crate::{Error, ErrorKind};

pub(crate) fn run_error(error: &RunError, description: &Description) -> Error {
    ErrorKind::Run.because(match error {
        &RunError::ChainsDidNotMeet { steps } => {
            return never_meet(&format!("did not meet within {steps} steps"), steps, description);
        }
        RunError::Cancelled => return ErrorKind::Cancelled.because(error.to_string()),
        RunError::Plan(PlanError::ToleranceOutOfReach) => {
            let choices = message!(Replicates, ", ", Steps, " and ", Driver);
            message!("no plan can meet the tolerance; raise ", Tolerance, ", or leave ", choices, " to the pilot")
        }
        RunError::NegativeVariance { parameter } => {
            let contrasts = description.contrasts.iter().map(|it| &it.name);
            let name = description.parameters.iter().map(|it| &it.name).chain(contrasts).nth(*parameter);
            let name = name.map_or("a prediction".to_owned(), |name| format!("`{name}`"));
            message!(
                "the run was too small to estimate the sd of {name}: its variance came out negative; ",
                message!("lower ", Tolerance, ", raise ", BurnIn, " or ", Points),
                message!(", or set ", ControlVariates.set_to("off"))
            )
        }
        other => other.to_string().into(),
    })
}

pub(super) fn tuning_error(error: &TuningError, description: &Description) -> Error {
    let (model, cause) = (&description.model, cause_of_slow_mixing(description));
    let advice = match gibbs::lack(description).is_none() {
        _ if model.has_groups() => {
            message!(PriorSd, " or ", GroupSdPrior, ", centred predictors, or fewer group terms")
        }
        true => message!(PriorSd, ", fewer terms, or ", Sampler.set_to("gibbs")),
        false => message!(PriorSd, ", or fewer terms"),
    };
    let advice = match has_heavy_tails(description) {
        true => message!("priors with lighter tails, such as normal ones"),
        false => message!("a smaller ", advice),
    };
    match error {
        TuningError::Cancelled => ErrorKind::Cancelled.because(error.to_string()),
        TuningError::ChainsDoNotMeet | TuningError::KeepsSpreading => ErrorKind::SlowMixing.because(message!(
            "the trial chains of the Metropolis sampler did not meet, so there is no unbiased estimate. It mixes too slowly on this posterior, {cause}. ",
            message!("Try ", advice)
        )),
        _ => ErrorKind::Run.because(message!(
            "the Metropolis sampler cannot follow this posterior, whose scales are too extreme; try ",
            advice
        )),
    }
}

pub(crate) fn job_error(error: &JobError, description: &Description) -> Error {
    match error {
        JobError::Run(error) => run_error(error, description),
        JobError::OtherSampler => ErrorKind::Run.because(message!(
            "this machine finds the posterior elsewhere than the one that planned the job did; run it on that kind of machine, or plan it again here"
        )),
        other => ErrorKind::Run.because(other.to_string()),
    }
}

/// `finding` says how the chains fared, and `steps` is a burn-in that would wait longer.
pub(super) fn never_meet(finding: &str, steps: u64, description: &Description) -> Error {
    let cause = cause_of_slow_mixing(description);
    ErrorKind::SlowMixing.because(message!(
        "the coupled chains {finding}, so there is no unbiased estimate. The sampler mixes too slowly on this posterior, {cause}. ",
        message!("Try another prior (unless the model is linear, a smaller ", PriorSd, ") or fewer terms; "),
        message!("to wait longer, give a ", BurnIn, " of {steps} or more")
    ))
}

/// A clause to follow "the sampler mixes slowly".
pub(super) fn cause_of_slow_mixing(description: &Description) -> String {
    let Description { ref model, rows, events, is_separated, .. } = *description;
    let rarer = events.min(rows - events);
    let cause = match (model.family.law().support(), is_separated) {
        (Support::Counts, true) => {
            "because the counts of some rows can all be fitted by a mean of 0"
        }
        (Support::Categories, true) => "because the categories are separated",
        (_, true) => "because the outcomes are separated",
        _ if model.has_groups() => {
            "as it does when groups differ widely and each has few rows, or when group terms all but repeat each other"
        }
        (Support::Successes, _) if model.is_plain() && 20 * rarer < rows => {
            return format!("because only {rarer} of {rows} rows have the rarer outcome");
        }
        (Support::Successes, _) => "as it does when predictors all but separate the outcomes",
        (Support::Counts, _) => "as it does when there are few counts for many coefficients",
        (Support::Categories, _) => {
            "as it does when many categories have only a row or two, and should be merged"
        }
        (Support::Real | Support::Positive | Support::UnitInterval, _) => {
            "as it does with many columns for the rows, or a prior at odds with the data"
        }
    };
    cause.to_owned()
}

/// Whether a statement gave some parameter a prior that falls only as a power.
fn has_heavy_tails(description: &Description) -> bool {
    description
        .parameters
        .iter()
        .any(|it| it.prior.source >= Source::Class && it.prior.law.tail_index().is_finite())
}
