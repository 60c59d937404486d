/// A kind of regression.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// The response is normal around the linear predictor.
    Linear,
    /// The probability of an event is the normal CDF of the linear predictor.
    Probit,
    /// The log odds of an event are the linear predictor.
    Logistic,
    /// The response is a Poisson count, and the logarithm of its mean is the linear predictor.
    Poisson,
    /// The same, but a count with the mean μ has the variance μ + αμ². The parameter `dispersion` is α.
    NegativeBinomial,
    /// The response is one of several ordered categories. The log odds that it is at most the k-th are
    /// a cut point less the linear predictor.
    Ordinal,
}

impl Family {
    /// Every family that this release can fit.
    pub const ALL: &[Self] = &[
        Self::Linear,
        Self::Probit,
        Self::Logistic,
        Self::Poisson,
        Self::NegativeBinomial,
        Self::Ordinal,
    ];
}
