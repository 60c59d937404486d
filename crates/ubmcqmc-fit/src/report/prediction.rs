use serde::Serialize;
use ubmcqmc_estimator::Pooled;

use crate::problem::NewRows;

/// The posterior mean of the response in one new row.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The row's place in its table, from 1.
    pub row: usize,
    /// The row's line in its file.
    pub line: u64,
    /// The estimate. It is `None` if the row lacks a predictor.
    pub mean: Option<f64>,
    /// The Monte Carlo standard error of the estimate.
    pub mcse_mean: Option<f64>,
}

/// Noise can take an unbiased estimate out of the `range` of its target, and the end is then nearer.
pub(super) fn predictions(
    rows: &NewRows,
    estimates: &[Pooled],
    range: [f64; 2],
) -> Vec<Prediction> {
    let prediction = |(index, &line): (usize, &u64)| {
        let estimate = rows.complete.binary_search(&index).ok().map(|place| estimates[place]);
        let mean = estimate.map(|it| it.value().clamp(range[0], range[1]));
        Prediction { row: index + 1, line, mean, mcse_mean: estimate.map(|it| it.standard_error()) }
    };
    rows.lines.iter().enumerate().map(prediction).collect()
}
