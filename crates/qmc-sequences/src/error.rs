/// Why a sequence could not be built or measured.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number of dimensions is zero or more than there are.
    #[error("{requested} dimensions were asked for; choose from 1 to {available}")]
    Dimensions {
        /// The number asked for.
        requested: usize,
        /// The largest number allowed.
        available: usize,
    },
    /// Harase's table has no generator of this degree.
    #[error("there is no Harase generator of degree {0}; choose from 8 to 32")]
    Degree(u32),
    /// A t-value was asked for a net that is too large to search.
    #[error(
        "the t-value of 2^{log2_points} points in {dimensions} dimensions is out of reach; use fewer of either"
    )]
    NetTooLarge {
        /// The base-2 logarithm of the number of points.
        log2_points: u32,
        /// The number of dimensions.
        dimensions: usize,
    },
    /// A slice is not a whole, positive number of points in the unit cube.
    #[error(
        "the values are not whole points in [0, 1]^{dimensions}; list each point's coordinates in turn"
    )]
    NotPoints {
        /// The number of dimensions.
        dimensions: usize,
    },
}
