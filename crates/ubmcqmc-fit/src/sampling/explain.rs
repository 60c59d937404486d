//! Restates why a run failed in the user's terms.

use metropolis_models::Error as TuningError;
use ubmcqmc_estimator::{Error as RunError, JobError, PlanError};

use crate::Setting::{
    BurnIn, ControlVariates, Driver, GroupSdPrior, Points, PriorSd, Replicates, Sampler, Steps,
    Tolerance,
};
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
            let name = description.parameters.iter().map(|(name, _)| name).chain(contrasts).nth(*parameter);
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
    let advice = match model.family.rules().has_gibbs(model.is_plain()) {
        _ if model.has_groups() => {
            message!(PriorSd, " or ", GroupSdPrior, ", centred predictors, or fewer group terms")
        }
        true => message!(PriorSd, ", fewer terms, or ", Sampler.set_to("gibbs")),
        false => message!(PriorSd, ", or fewer terms"),
    };
    match error {
        TuningError::Cancelled => ErrorKind::Cancelled.because(error.to_string()),
        TuningError::ChainsDoNotMeet | TuningError::KeepsSpreading => ErrorKind::SlowMixing.because(message!(
            "the trial chains of the Metropolis sampler did not meet, so there is no unbiased estimate. It mixes too slowly on this posterior, {cause}. ",
            message!("Try a smaller ", advice)
        )),
        _ => ErrorKind::Run.because(message!(
            "the Metropolis sampler cannot follow this posterior, whose scales are too extreme; try a smaller ",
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
    if description.model.has_groups() && !description.is_separated {
        return "as it does when groups differ widely and each has few rows, or when group terms all but repeat each other".to_owned();
    }
    description.model.family.rules().cause_of_slow_mixing(description)
}
