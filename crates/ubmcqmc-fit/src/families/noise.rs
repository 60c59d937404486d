/// The law of one observation around its mean response. Some laws have a *spread*, which is the model's
/// last parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Noise {
    /// Its spread is the variance.
    Normal,
    /// Its mean response is the probability of a success in one trial.
    Binomial,
    Poisson,
    /// Its spread is the dispersion.
    NegativeBinomial,
    /// Each category's probability is the whole law.
    Categorical,
}

impl Noise {
    pub(crate) fn has_spread(self) -> bool {
        matches!(self, Self::Normal | Self::NegativeBinomial)
    }

    /// Of one trial, where there are trials.
    pub(crate) fn variance(self, mean: f64, spread: f64) -> f64 {
        match self {
            Self::Normal => spread,
            Self::Binomial | Self::Categorical => mean * (1.0 - mean),
            Self::Poisson => mean,
            Self::NegativeBinomial => mean * (1.0 + spread * mean),
        }
    }
}
