use nalgebra::{DMatrix, DVector};

use crate::algebra::factorization::{check_finite, invert_factor};
use crate::algebra::kernels::Matrix;
use crate::regression::prior::NormalPrior;
use crate::{Design, ModelError};

const BLOCK_ROWS: usize = 256;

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
        let factor = design.factor_with(&prior_root);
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

    /// The sum of the rows, each with its weight.
    pub(super) fn row_sum(&self, weights: impl Iterator<Item = f64>) -> DVector<f64> {
        let mut sum = DVector::zeros(self.columns());
        for (row, weight) in self.rows.rows().zip(weights) {
            sum.as_mut_slice().iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
        }
        sum
    }

    /// The same plus the prior's shift.
    pub(super) fn shifted_row_sum(&self, weights: impl Iterator<Item = f64>) -> DVector<f64> {
        self.row_sum(weights) + &self.prior_shift
    }

    /// The rows, a few at a time, as the columns of a matrix.
    pub(super) fn blocks(&self) -> impl Iterator<Item = DMatrix<f64>> {
        let mut rows = self.rows.rows();
        std::iter::from_fn(move || {
            let values: Vec<f64> = rows.by_ref().take(BLOCK_ROWS).collect::<Vec<_>>().concat();
            let count = values.len() / self.columns();
            (count > 0).then(|| DMatrix::from_vec(self.columns(), count, values))
        })
    }

    /// ‖row·matrix‖² for each row.
    pub(super) fn squared_lengths(&self, matrix: &DMatrix<f64>) -> Vec<f64> {
        let (transposed, mut lengths) = (matrix.transpose(), Vec::new());
        for block in self.blocks() {
            lengths.extend((&transposed * block).column_iter().map(|it| it.norm_squared()));
        }
        lengths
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
