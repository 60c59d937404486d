use serde::{Deserialize, Serialize};

/// How well a model predicts each row from all the others, by leave-one-out cross-validation.
///
/// It comes from [draws](crate::Draws), so it is not exactly unbiased. Compare two with [`compare`](crate::compare).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Loo {
    /// The sum of the rows' scores. A higher one is better.
    pub elpd: f64,
    /// Its standard error over other tables of this size, which no longer run would shrink.
    pub se: f64,
    /// Its Monte Carlo error.
    pub mcse: f64,
    /// The effective number of parameters, which is what the score loses by leaving rows out.
    pub p_loo: f64,
    /// The log density of each fitted row, given all the others.
    pub rows: Vec<f64>,
    /// The places among those, from 1, whose scores are probably too high. The report warns if there are any.
    pub unreliable_rows: Vec<usize>,
    pub(crate) worst_rows: Vec<WorstRow>,
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) refitted_rows: usize,
    pub(crate) draws: usize,
    pub(crate) unbiased: bool,
    pub(crate) response_checksum: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct WorstRow {
    /// Among the fitted ones, from 1.
    pub(crate) row: usize,
    /// A job of an earlier release did not store it.
    pub(crate) line: Option<u64>,
    pub(crate) response: f64,
    pub(crate) score: f64,
}

/// The sum of the rows' `values` under any `weights`, and its standard error.
pub(crate) fn total_and_se(values: &[f64], weights: &[f64]) -> [f64; 2] {
    let sum = |term: &dyn Fn(f64) -> f64| {
        values
            .iter()
            .enumerate()
            .map(|(row, &it)| weights.get(row).unwrap_or(&1.0) * term(it))
            .sum::<f64>()
    };
    let [count, total] = [sum(&|_| 1.0), sum(&|it| it)];
    [total, (count * sum(&|it| (it - total / count).powi(2)) / (count - 1.0).max(1.0)).sqrt()]
}
