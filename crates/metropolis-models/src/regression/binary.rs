use std::array::from_fn;
use std::cmp::Reverse;

use gibbs_models::{Design, LANES, Lanes, ModelError, Prior};
use inverse_cdf::{logistic, normal};

use super::Law;
use super::merging::Merged;
use super::penalty::Penalty;
use super::predictors::{CHUNK_ROWS, Predictors};
use super::whitening::Whitening;
use crate::LogDensity;
use crate::arena::Arena;

type SumLogCdfs = fn(&mut [Lanes], f64) -> Lanes;

/// The posterior of a logistic or probit regression, as a [`LogDensity`] of its coefficients.
///
/// Identical rows are merged into counts, so one evaluation takes time in proportion to the number of
/// distinct rows times the number of columns. A dummy counts only in the rows where it is 1. For trials,
/// weights or offsets, take [`Regression`](crate::Regression).
#[derive(Debug, Clone)]
pub struct BinaryRegression {
    sum_log_cdfs: SumLogCdfs,
    columns: usize,
    cost: u64,
    basis: Vec<f64>,
    pub(crate) penalty: Penalty,
    /// The distinct rows, negated for a failure so that each counts as a success.
    predictors: Predictors,
    /// How often each row of a chunk occurs.
    counts: Vec<f64>,
    /// None for the origin.
    pub(crate) start: Option<Vec<f64>>,
}

impl BinaryRegression {
    /// Makes the posterior of a logistic regression. `response` holds 0 or 1 for each row.
    ///
    /// # Errors
    /// Its errors include [`ModelError::ResponseNotBinary`] and, under a flat prior,
    /// [`ModelError::SingularDesign`] and [`ModelError::Separated`].
    pub fn logistic(
        design: Design<'_>,
        response: &[f64],
        prior: &Prior,
    ) -> Result<Self, ModelError> {
        Self::new(Law::Logistic, design, response, prior, &[])
    }

    /// Makes the posterior of a probit regression.
    ///
    /// # Errors
    /// It fails as [`logistic`](Self::logistic) does.
    pub fn probit(design: Design<'_>, response: &[f64], prior: &Prior) -> Result<Self, ModelError> {
        Self::new(Law::Probit, design, response, prior, &[])
    }

    /// The `law` is one of those two.
    pub(crate) fn new(
        law: Law,
        design: Design<'_>,
        response: &[f64],
        prior: &Prior,
        degrees: &[f64],
    ) -> Result<Self, ModelError> {
        // One row's share of the sum takes as long as `slope_cost` multiply-adds.
        let (sum_log_cdfs, slope_cost): (SumLogCdfs, _) = if law == Law::Probit {
            (normal::sum_log_cdfs, 60)
        } else {
            (logistic::sum_log_cdfs, 30)
        };
        let (expected, found, columns) =
            (design.row_count(), response.len(), design.column_count());
        if expected != found {
            return Err(ModelError::LengthMismatch { input: "response", expected, found });
        } else if let Some(row) = response.iter().position(|&y| y != 0.0 && y != 1.0) {
            return Err(ModelError::ResponseNotBinary { row, value: response[row] });
        } else if prior.whitening().is_none() {
            design.check_overlap(response)?;
        }
        let whitening = Whitening::new(design, prior)?;
        let row = |index: usize| {
            (design.rows().nth(index).unwrap_or_default(), 2.0 * response[index] - 1.0)
        };
        let distinct = by_count(Merged::new(found, |index| (row(index).0, [response[index]])));
        let chunks = || distinct.chunk_by(|a, b| a.1 == b.1).flat_map(|run| run.chunks(CHUNK_ROWS));
        let rows = chunks().map(|chunk| chunk.iter().map(|&(first, _)| row(first)).collect());
        let predictors = Predictors::new(&whitening, distinct.len(), rows);
        let cost = predictors.cost(slope_cost) + 2 * (columns * columns) as u64;
        Ok(Self {
            sum_log_cdfs,
            columns,
            cost,
            basis: whitening.basis.transpose().as_slice().to_vec(),
            penalty: Penalty::new(prior, degrees, &whitening.basis),
            predictors,
            counts: chunks().map(|chunk| chunk[0].1 as f64).collect(),
            start: None,
        })
    }
}

/// Each distinct row's first place and its count, with the largest counts first.
fn by_count(merged: Merged) -> Vec<(usize, usize)> {
    let counts = merged.sums(|_| 1.0).into_iter().map(|count| count as usize);
    let mut distinct = Vec::from_iter(merged.firsts.into_iter().zip(counts));
    distinct.sort_unstable_by_key(|&(first, count)| (Reverse(count), first));
    distinct
}

impl LogDensity for BinaryRegression {
    fn dimension(&self) -> usize {
        self.columns
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        let mut total = self.penalty.evaluate(points, gradients, Arena::within(work, points.len()));
        self.predictors.add_gradient(points, gradients, |chunk, margins| {
            let sums = (self.sum_log_cdfs)(margins, self.counts[chunk]);
            total = from_fn::<_, LANES, _>(|lane| total[lane] + sums[lane]);
        });
        total
    }

    fn cost(&self) -> u64 {
        self.cost
    }

    fn basis(&self) -> Option<&[f64]> {
        Some(&self.basis)
    }

    fn starting_point(&self) -> Option<&[f64]> {
        self.start.as_deref()
    }
}
