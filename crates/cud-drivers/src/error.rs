use crate::Driver;

/// Why rows could not be made.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The driver has no point set of this size.
    #[error("the {driver} driver cannot serve {points} points; {}", sizes(*.driver))]
    UnsupportedSize {
        /// The driver asked for.
        driver: Driver,
        /// The number of points asked for.
        points: u64,
    },
    /// Rows have no columns, or more than [`PointSet::MAX_ROW_LEN`](crate::PointSet::MAX_ROW_LEN).
    #[error("rows of {0} uniforms cannot be made; choose from 1 to 2^28")]
    UnsupportedRowLen(usize),
    /// A range of chains is empty, longer than 2¹⁶, or reaches past the ensemble.
    #[error(
        "chains {start}..{end} cannot be driven together; take from 1 to 2^16 chains that exist"
    )]
    InvalidChains {
        /// The first chain.
        start: u64,
        /// One past the last chain.
        end: u64,
    },
    /// A buffer's length is not the number of columns.
    #[error("the buffer has {found} columns; give it {expected}")]
    LengthMismatch {
        /// The columns of the point set.
        expected: usize,
        /// The length of the buffer.
        found: usize,
    },
    /// The underlying sequence refused a request.
    #[error(transparent)]
    Sequence(#[from] qmc_sequences::Error),
}

fn sizes(driver: Driver) -> &'static str {
    match driver {
        Driver::Harase | Driver::HaraseAsDuHe => {
            "choose a power of two from 256 to 2^32, or the liao driver, which takes any number"
        }
        Driver::Iid | Driver::Liao => "choose from 1 to 2^32",
    }
}
