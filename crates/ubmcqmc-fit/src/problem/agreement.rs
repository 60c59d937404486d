use serde::{Deserialize, Serialize};

/// The data beside what the model predicts for them, at the pilot's estimate of the parameters.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Agreement {
    /// Each is predicted, and then observed. They are single rows, or for probabilities, groups of rows.
    pub(crate) points: Vec<[f64; 2]>,
    /// The variance or the dispersion, if the model has one.
    pub(crate) spread: f64,
}
