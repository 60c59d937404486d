use serde::{Deserialize, Serialize};

/// The part of a model that a parameter belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Block {
    /// The parameter multiplies a column of the design.
    Coefficient,
    /// The parameter is the variance of the residuals.
    ResidualVariance,
    /// The parameter divides two neighbouring categories of an ordinal response.
    CutPoint,
    /// The parameter says how much a response varies around its mean: for a count, how much more than a Poisson count.
    Dispersion,
    /// The quantity is a linear combination of parameters.
    Contrast,
    /// The parameter is the sd of one kind of effect among the levels of a grouping.
    GroupSd,
    /// The parameter is the correlation of two kinds of effect among the levels of a grouping.
    GroupCorrelation,
    /// The quantity is an average change in the mean response.
    MarginalEffect,
}

impl Block {
    /// Whether it enters a linear predictor. Such parameters come first, and form contrasts.
    pub(crate) fn is_linear(self) -> bool {
        matches!(self, Self::Coefficient | Self::CutPoint)
    }

    /// If so, the probability of a positive value says nothing.
    pub(crate) fn is_always_positive(self) -> bool {
        match self {
            Self::Coefficient
            | Self::CutPoint
            | Self::Contrast
            | Self::GroupCorrelation
            | Self::MarginalEffect => false,
            Self::ResidualVariance | Self::Dispersion | Self::GroupSd => true,
        }
    }
}
