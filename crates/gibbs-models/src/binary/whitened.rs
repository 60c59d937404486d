use nalgebra::{DMatrix, DVector};

use crate::factorization::{check_finite, invert_factor, triangular_factor};
use crate::kernels::Matrix;
use crate::prior::NormalPrior;
use crate::{Design, ModelError};

/// A binary regression in the coordinates γ = R·β, where RᵀR = DᵀD + the prior's precision.
///
/// There the columns' units and offsets are gone, and probit's conditional covariance is I.
/// Logistic regression may [trade](super::sparse) R for a matrix near it that keeps zeros.
#[derive(Debug, Clone)]
pub(super) struct Whitened {
    /// D·R⁻¹, with the rows of failures negated, so that every row counts as a success.
    pub(super) rows: Matrix,
    pub(super) factor: DMatrix<f64>,
    pub(super) inverse_factor: DMatrix<f64>,
    pub(super) is_flat: bool,
    pub(super) prior_precision: DMatrix<f64>,
    /// The prior's precision times its mean.
    pub(super) prior_shift: DVector<f64>,
}

impl Whitened {
    pub(super) fn new(
        design: Design<'_>,
        response: &[f64],
        prior: Option<&NormalPrior>,
    ) -> Result<Self, ModelError> {
        design.check_response(response)?;
        if let Some(row) = response.iter().position(|&y| y != 0.0 && y != 1.0) {
            return Err(ModelError::ResponseNotBinary { row, value: response[row] });
        }
        let columns = design.column_count();
        let (prior_root, prior_mean) = match prior {
            Some(prior) => (prior.whitening.clone(), prior.mean.clone()),
            None => (DMatrix::zeros(columns, columns), DVector::zeros(columns)),
        };
        let prior_rows = prior_root.transpose();
        let all_rows = design.rows().chain(prior_rows.as_slice().chunks_exact(columns));
        let factor = triangular_factor(columns, all_rows.map(|row| row.iter().copied()));
        let inverse_factor = invert_factor(&factor)?;

        let mut rows = Matrix::zeros(design.row_count(), columns);
        for ((whitened, row), &y) in rows.rows_mut().zip(design.rows()).zip(response) {
            for (j, column) in factor.as_slice().chunks_exact(columns).enumerate() {
                whitened[j] = ((2.0 * y - 1.0) * row[j] - dot(&whitened[..j], column)) / column[j];
            }
        }
        let whitened_root = &prior_root * &inverse_factor;
        let prior_shift = whitened_root.tr_mul(&(prior_root * prior_mean));
        check_finite(prior_shift.as_slice())?;
        let prior_precision = whitened_root.tr_mul(&whitened_root);
        Ok(Self {
            rows,
            factor,
            inverse_factor,
            is_flat: prior.is_none(),
            prior_precision,
            prior_shift,
        })
    }

    pub(super) fn columns(&self) -> usize {
        self.factor.ncols()
    }

    /// The prior's shift plus the sum of the rows, each with its weight.
    pub(super) fn shifted_row_sum(&self, weights: impl Iterator<Item = f64>) -> DVector<f64> {
        let mut sum = self.prior_shift.clone();
        for (row, weight) in self.rows.rows().zip(weights) {
            sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
        }
        sum
    }

    /// Each row's linear predictor, signed so that positive means a correct prediction.
    pub(super) fn margins(&self, coefficients: &DVector<f64>) -> DVector<f64> {
        let margins = self.rows.rows().map(|row| dot(row, coefficients.as_slice()));
        DVector::from_iterator(self.rows.row_count(), margins)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}
