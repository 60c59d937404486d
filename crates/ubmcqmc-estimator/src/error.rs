use gibbs_models::SweepError;

/// Why a [`Plan`](crate::Plan) or [`Pilot`](crate::Pilot) cannot be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// A count is too small or too large.
    #[error("the {quantity} is {value}; choose from {least} to {most}")]
    OutOfRange {
        /// Which count.
        quantity: &'static str,
        /// Its value.
        value: u64,
        /// The smallest allowed.
        least: u64,
        /// The largest allowed.
        most: u64,
    },
    /// No burn-in was set.
    #[error("the plan has no burn-in; take the one that a pilot suggests")]
    NoBurnIn,
    /// The sequential scheme was given a number of steps other than its number of points.
    #[error(
        "the sequential scheme averages one step for each point; leave the number of steps unset"
    )]
    StepsDifferFromPoints,
    /// A tolerance is not from 10⁻⁸ to 1.
    #[error("the tolerance is in posterior sds; choose from 1e-8 to 1")]
    InvalidTolerance,
    /// An interval's probability is not from 0.01 to 0.999.
    #[error("an interval's probability is a share, such as 0.95; choose from 0.01 to 0.999")]
    InvalidInterval,
    /// No plan with the given choices is expected to meet the tolerance.
    #[error("no plan with these choices can meet the tolerance; fix fewer of them, or raise it")]
    ToleranceOutOfReach,
    /// The driver cannot serve the number of points.
    #[error(transparent)]
    Driver(#[from] cud_drivers::Error),
}

/// Why a run gave no estimate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A pair of chains was still apart at the cap. Leaving it out would bias the estimate.
    #[error(
        "a pair of chains had not met after {steps} steps: the sampler mixes too slowly or the posterior is improper; use a more informative prior, or raise the cap"
    )]
    ChainsDidNotMeet {
        /// The cap on the meeting time.
        steps: u64,
    },
    /// A state or a value of the test function was NaN or infinite.
    #[error(
        "a chain or the test function reached a value that is not finite; check that the posterior is proper and the data are in moderate units"
    )]
    NotFinite,
    /// An unbiased estimate of a variance came out negative, so it has no square root.
    #[error(
        "the estimated variance of parameter {parameter} is negative; use a longer burn-in or more points"
    )]
    NegativeVariance {
        /// Which parameter, from 0.
        parameter: usize,
    },
    /// The progress callback asked to stop.
    #[error("the run was cancelled")]
    Cancelled,
    /// The threads could not be started.
    #[error("the threads could not be started ({0}); ask for fewer")]
    Threads(String),
    /// The sampler failed.
    #[error(transparent)]
    Sweep(#[from] SweepError),
    /// The driver cannot make the sampler's rows.
    #[error(transparent)]
    Driver(#[from] cud_drivers::Error),
    /// A plan or pilot is not valid.
    #[error(transparent)]
    Plan(#[from] PlanError),
}

pub(crate) fn check_range(
    quantity: &'static str,
    value: u64,
    least: u64,
    most: u64,
) -> Result<u64, PlanError> {
    if (least..=most).contains(&value) {
        Ok(value)
    } else {
        Err(PlanError::OutOfRange { quantity, value, least, most })
    }
}
