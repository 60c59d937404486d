/// Why a model cannot be built. Rows and columns are counted from 0.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The design's values are not a positive number of whole rows.
    #[error(
        "{values} values are not whole rows of {columns} columns; give at least one row and one column"
    )]
    DesignShape {
        /// The number of values.
        values: usize,
        /// The number of columns.
        columns: usize,
    },
    /// Two inputs disagree in size.
    #[error("the {input} has {found} values; give it {expected}")]
    LengthMismatch {
        /// Which input.
        input: &'static str,
        /// The size that the other inputs imply.
        expected: usize,
        /// Its size.
        found: usize,
    },
    /// A value of the design is NaN, infinite or beyond ±10¹⁰⁰.
    #[error(
        "row {row}, column {column} of the design is {value:e}; values must be finite and within ±1e100"
    )]
    InvalidDesignValue {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
        /// The value.
        value: f64,
    },
    /// A value of the response is NaN, infinite or beyond ±10¹⁰⁰.
    #[error("row {row} of the response is {value:e}; values must be finite and within ±1e100")]
    InvalidResponseValue {
        /// Its row.
        row: usize,
        /// The value.
        value: f64,
    },
    /// A binary model's response is not 0 or 1.
    #[error("row {row} of the response is {value}; a binary model needs 0 or 1")]
    ResponseNotBinary {
        /// Its row.
        row: usize,
        /// The value.
        value: f64,
    },
    /// The prior's numbers do not describe a law.
    #[error("the prior is not valid: {0}")]
    InvalidPrior(&'static str),
    /// The chosen start does not exist for this model.
    #[error("the start is not valid: {0}")]
    InvalidStart(&'static str),
    /// A normal approximation's numbers do not describe a law.
    #[error(
        "the normal approximation is not valid: it needs finite means, positive sds, and symmetric correlations with ones on the diagonal"
    )]
    InvalidApproximation,
    /// A column is a combination of earlier ones, and the prior does not tell them apart.
    #[error(
        "column {column} of the design is a combination of columns {others:?}; drop one, or use a proper prior of moderate width"
    )]
    SingularDesign {
        /// The first such column.
        column: usize,
        /// The earlier columns involved. None if the column is zero.
        others: Vec<usize>,
    },
    /// Under a flat prior, a combination of columns predicts the response without error.
    #[error(
        "columns {columns:?} separate the two outcomes, so a flat prior has no posterior; use a proper prior"
    )]
    Separated {
        /// The columns in one such combination.
        columns: Vec<usize>,
    },
    /// A linear model leaves no residuals from which to scale a prior on the variance.
    #[error(
        "the design fits the response exactly, so the data say nothing of the variance's size; give a prior for it"
    )]
    PerfectFit,
    /// The data and the prior are too far apart in size for double precision.
    #[error("the data and the prior overflow double precision; bring them to moderate units")]
    Overflow,
    /// A variable of a [`Gibbs`](crate::Gibbs) sampler is declared or updated wrongly.
    #[error("variable `{name}` {reason}")]
    InvalidVariable {
        /// Its name.
        name: String,
        /// What is wrong, and what to do.
        reason: String,
    },
    /// A [`Gibbs`](crate::Gibbs) sampler has no update, or one for a variable of another sampler.
    #[error("the sampler needs at least one update, each of a variable from the same builder")]
    InvalidUpdates,
    /// A row's weight, offset, count or category is not one that the model can take.
    #[error("row {row} of the {input} is {value}; it must be {requirement}")]
    InvalidObservation {
        /// Which input.
        input: &'static str,
        /// Its row.
        row: usize,
        /// The value.
        value: f64,
        /// What the model needs there.
        requirement: &'static str,
    },
    /// The model is past a limit on its size.
    #[error("the model has {size} {what}, past the limit of {limit}; use fewer terms or levels")]
    TooLarge {
        /// What there are too many of.
        what: &'static str,
        /// Their number.
        size: usize,
        /// The most that a model may have.
        limit: usize,
    },
    /// The prior and the data disagree, and each has a mode of the posterior to itself.
    #[error(
        "the posterior has two modes, far apart in parameter {parameter}; use a prior that leaves room for what the data say"
    )]
    TwoModes {
        /// The parameter in which they differ most.
        parameter: usize,
    },
}

/// Why a sweep failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SweepError {
    /// A buffer was not made for this sampler.
    #[error("the {buffer} has length {found}; this sampler needs {expected}")]
    LengthMismatch {
        /// Which buffer.
        buffer: &'static str,
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A conditional precision matrix lost its positive definiteness to rounding or overflow.
    #[error(
        "the conditional precision is not positive definite at column {column}; use a narrower prior or a start nearer the posterior"
    )]
    NotPositiveDefinite {
        /// Where the Cholesky factorization stopped, from 0.
        column: usize,
    },
    /// A rejection sampler accepted nothing, which sound uniforms all but rule out.
    #[error("a rejection sampler accepted nothing; check that the spare uniforms are random")]
    NothingAccepted,
    /// Control variates were asked of a sampler that has none.
    #[error("this sampler has no control variates; ask only if it has a normal approximation")]
    NoControlVariates,
    /// A conditional law of a [`Gibbs`](crate::Gibbs) sampler could not be formed, drawn or coupled.
    #[error("in the update of `{variable}`: {cause}")]
    Update {
        /// The variable's name.
        variable: String,
        /// What went wrong.
        cause: crate::laws::LawError,
    },
    /// A block could not be coupled.
    #[error(transparent)]
    Coupling(#[from] coupling::Error),
    /// A quantile function refused its arguments.
    #[error(transparent)]
    Quantile(#[from] inverse_cdf::Error),
    /// A failure in a sampler from outside this crate.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

pub(crate) fn check_size(
    input: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), ModelError> {
    if expected == found {
        Ok(())
    } else {
        Err(ModelError::LengthMismatch { input, expected, found })
    }
}
