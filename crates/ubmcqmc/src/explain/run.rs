use ubmcqmc_estimator::{Error, JobError, PlanError};

use crate::failure::Failure;
use crate::problem::Problem;

pub fn run_error(error: &Error, problem: &Problem) -> Failure {
    Failure::refusal(match error {
        &Error::ChainsDidNotMeet { steps } => {
            return never_meet(&format!("did not meet within {steps} steps"), steps, problem);
        }
        Error::Plan(PlanError::ToleranceOutOfReach) => {
            "no plan can meet the tolerance; raise --tolerance, or leave --replicates, --steps and --driver to the pilot".to_owned()
        }
        Error::NegativeVariance { parameter } => format!(
            "the run was too small to estimate the sd of `{}`: its variance came out negative; lower --tolerance, raise --burn-in or --points, or set --control-variates off",
            problem.names[*parameter]
        ),
        other => other.to_string(),
    })
}

pub fn job_error(error: &JobError, problem: &Problem) -> Failure {
    match error {
        JobError::Run(error) => run_error(error, problem),
        JobError::OtherSampler => Failure::refusal(
            "this machine finds the posterior elsewhere than the one that planned the job did; run it on that kind of machine, or plan it again here",
        ),
        other => Failure::refusal(other),
    }
}

/// `finding` says how the chains fared, and `steps` is a burn-in that would wait longer.
pub fn never_meet(finding: &str, steps: u64, problem: &Problem) -> Failure {
    Failure::refusal(format!(
        "the coupled chains {finding}, so there is no unbiased estimate. The sampler mixes too slowly on this posterior, {}. \
         Try another prior (for a binary model, a smaller --prior-sd) or fewer terms; to wait longer, give a --burn-in of {steps} or more",
        problem.cause_of_slow_mixing()
    ))
}
