/// The reason why a density could not be given a sampler.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The density has no dimensions, or a start, a basis or a tuning does not have its dimension.
    #[error("the {0} does not match the density's dimension, which must be at least 1")]
    LengthMismatch(&'static str),
    /// The log density or its gradient is NaN or infinite where the search for the mode begins.
    #[error(
        "the log density or its gradient is not finite at the start; give the tuner a start where both are"
    )]
    NotFiniteAtStart,
    /// The gradient disagrees with differences of the log density, which would bias the estimates.
    #[error(
        "the gradient gives a slope of {claimed:e} where the log density has {found:e}; check its derivation"
    )]
    WrongGradient {
        /// The slope along some direction, according to the gradient.
        claimed: f64,
        /// The slope along the same direction, from differences of the log density.
        found: f64,
    },
    /// The trial chains kept spreading out.
    #[error(
        "the trials kept spreading out, so the posterior may be improper; use a more informative prior"
    )]
    KeepsSpreading,
    /// No move that was tried brought the trial chains together.
    #[error(
        "trial chains did not meet under any move: the posterior has sharp walls, a funnel or several modes; use a more informative prior, or the non-centred form of a hierarchy"
    )]
    ChainsDoNotMeet,
    /// The density rises without gaining mass as some coordinates are squeezed together.
    #[error(
        "the posterior has a funnel: some coordinates are squeezed ever closer as another, such as the logarithm of their sd, falls. Write them in the non-centred form, as mean + sd · z with a standard normal z. If the data keep that sd far from 0, it may be enough to give the tuner a start near the answer"
    )]
    Funnel,
    /// The posterior has more modes than a search can be trusted to find, or the trial chains did not cross between them.
    #[error(
        "the posterior has several modes, of which {} were found, and the sampler cannot be trusted to visit them all; constrain the model to one, as by ordering the means of a mixture, or give the tuner a start near each",
        found.len()
    )]
    SeveralModes {
        /// The coordinates of each.
        found: Vec<Vec<f64>>,
    },
    /// The numbers are not those of a [`Tuning`](crate::Tuning).
    #[error("the numbers are not those of a tuning; tune the sampler again")]
    InvalidTuning,
    /// The tuner's callback asked to stop.
    #[error("the tuning was cancelled")]
    Cancelled,
}
