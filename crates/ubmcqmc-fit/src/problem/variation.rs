//! The fitted rows with other values of one predictor, from which its marginal effects follow.

use super::NewNumbers;

#[derive(Debug)]
pub(crate) struct Variation {
    pub(crate) column: String,
    /// Each holds all rows. The first is what the others are compared with.
    pub(crate) cases: Vec<NewNumbers>,
    /// One for each of the others.
    pub(crate) changes: Vec<Change>,
    /// Where the curve of the mean response is computed.
    pub(crate) places: Places,
    /// At each place, every `stride`-th row.
    pub(crate) curve: Vec<NewNumbers>,
    pub(crate) stride: usize,
}

#[derive(Debug)]
pub(crate) struct Change {
    pub(crate) name: String,
    /// What each row's change is divided by. It is empty for a level.
    pub(crate) steps: Vec<f64>,
}

#[derive(Debug, Clone)]
pub(crate) enum Places {
    Numbers(Vec<f64>),
    Levels(Vec<String>),
}
