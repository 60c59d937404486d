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
}

impl Family {
    /// Every family that this release can fit.
    pub const ALL: &[Self] = &[Self::Linear, Self::Probit, Self::Logistic];
}
