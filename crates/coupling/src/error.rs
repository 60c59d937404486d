/// Why two laws could not be coupled.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A slice does not have the length that the law needs.
    #[error("a slice has {found} elements; the law needs {expected}")]
    LengthMismatch {
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A log density or distance was NaN, or a draw was impossible under both laws.
    #[error(
        "the two laws cannot be compared at a drawn value; check their parameters and log densities"
    )]
    Incomparable,
    /// The maximal coupling's rejection loop reached its cap.
    #[error(
        "the maximal coupling rejected {0} draws in a row; check that each log density is normalized and matches its draw"
    )]
    TooManyAttempts(u64),
    /// The reflection coupling was given laws with different covariances.
    #[error("reflection needs two normal laws with one covariance; use the maximal coupling")]
    CovariancesDiffer,
    /// A two-scale threshold is not positive.
    #[error("the two-scale threshold is {0}; it must be positive, or the chains can never meet")]
    InvalidThreshold(f64),
}

pub(crate) fn check_length(expected: usize, slice: &[f64]) -> Result<(), Error> {
    if slice.len() == expected {
        Ok(())
    } else {
        Err(Error::LengthMismatch { expected, found: slice.len() })
    }
}
