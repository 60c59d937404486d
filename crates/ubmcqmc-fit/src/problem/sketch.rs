//! What the pilot fixes about the predictions. Any values are unbiased, and good ones make the errors small.

use serde::{Deserialize, Serialize};

/// The number of control variates that one linear predictor has.
pub(crate) const TERMS: usize = 4;

/// A law's quantiles at the normal scores −2, −1, 0, 1 and 2.
pub(crate) type Knots = [f64; 5];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Sketch {
    /// Whether intervals of the mean response are estimated, and those of a new observation.
    pub(crate) has_intervals: bool,
    pub(crate) has_observations: bool,
    /// Whether the mean response has so long a tail that only its quantiles are reported.
    pub(crate) lacks_moments: bool,
    /// Of the variance or the dispersion, if the model has one.
    pub(crate) spread: Knots,
    /// For each new row that is complete.
    pub(crate) rows: Vec<RowSketch>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct RowSketch {
    pub(crate) predictor: Knots,
    /// Of a new observation, on a scale that straightens its law.
    pub(crate) observation: Knots,
    /// The trials or the precision of a new observation. With 0 it gets no interval.
    pub(crate) size: f64,
    /// The mean response, or each category's probability.
    pub(crate) quantities: Vec<Quantity>,
}

/// A function of one linear predictor or of two.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Quantity {
    pub(crate) centre: f64,
    pub(crate) scale: f64,
    /// For each predictor, the weights of its terms in the standardized quantity, and in its square.
    pub(crate) weights: Vec<[[f64; TERMS]; 2]>,
}
