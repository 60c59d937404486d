use std::array::from_fn;

use gibbs_models::{Design, LANES, Lanes, ModelError, Prior};
use inverse_cdf::{logistic, normal};

use super::predictors::Predictors;
use crate::LogDensity;

/// The posterior of a logistic or probit regression, as a [`LogDensity`] of its coefficients.
///
/// Identical rows are merged into counts, so one evaluation takes time in proportion to the number of
/// distinct rows times the number of columns. A dummy counts only in the rows where it is 1.
#[derive(Debug, Clone)]
pub struct BinaryRegression {
    sum_log_cdfs: fn(&mut [Lanes], f64) -> Lanes,
    columns: usize,
    cost: u64,
    predictors: Predictors,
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
        Self::new(design, response, prior, logistic::sum_log_cdfs, 30)
    }

    /// Makes the posterior of a probit regression.
    ///
    /// # Errors
    /// It fails as [`logistic`](Self::logistic) does.
    pub fn probit(design: Design<'_>, response: &[f64], prior: &Prior) -> Result<Self, ModelError> {
        Self::new(design, response, prior, normal::sum_log_cdfs, 60)
    }

    /// One row's share of `sum_log_cdfs` takes as long as `slope_cost` multiply-adds.
    fn new(
        design: Design<'_>,
        response: &[f64],
        prior: &Prior,
        sum_log_cdfs: fn(&mut [Lanes], f64) -> Lanes,
        slope_cost: usize,
    ) -> Result<Self, ModelError> {
        let (expected, found, columns) =
            (design.row_count(), response.len(), design.column_count());
        if expected != found {
            return Err(ModelError::LengthMismatch { input: "response", expected, found });
        } else if let Some(row) = response.iter().position(|&y| y != 0.0 && y != 1.0) {
            return Err(ModelError::ResponseNotBinary { row, value: response[row] });
        } else if prior.whitening().is_none() {
            design.check_overlap(response)?;
        }
        let predictors = Predictors::new(design, response, prior)?;
        let cost = predictors.cost(slope_cost) + 2 * (columns * columns) as u64;
        Ok(Self { sum_log_cdfs, columns, cost, predictors })
    }
}

impl LogDensity for BinaryRegression {
    fn dimension(&self) -> usize {
        self.columns
    }

    fn evaluate(&self, points: &[Lanes], gradients: &mut [Lanes], work: &mut Vec<f64>) -> Lanes {
        let mut total = self.predictors.whitening.prior(points, gradients, work);
        self.predictors.add_gradient(points, gradients, |margins, count| {
            let sums = (self.sum_log_cdfs)(margins, count);
            total = from_fn::<_, LANES, _>(|lane| total[lane] + sums[lane]);
        });
        total
    }

    fn cost(&self) -> u64 {
        self.cost
    }

    fn basis(&self) -> Option<&[f64]> {
        Some(&self.predictors.whitening.basis)
    }
}
