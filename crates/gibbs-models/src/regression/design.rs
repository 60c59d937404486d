use std::slice::ChunksExact;

use nalgebra::DMatrix;

use crate::ModelError;
use crate::algebra::factorization::triangular_factor;
use crate::error::check_size;

/// A design matrix, D: one row for each observation, one column for each coefficient.
///
/// No intercept is added; include a column of ones for that.
#[derive(Debug, Clone, Copy)]
pub struct Design<'a> {
    columns: usize,
    values: &'a [f64],
}

impl<'a> Design<'a> {
    /// Borrows `values`, which lists the rows one after another.
    ///
    /// # Errors
    /// It fails with [`ModelError::DesignShape`] and [`ModelError::InvalidDesignValue`].
    pub fn from_rows(columns: usize, values: &'a [f64]) -> Result<Self, ModelError> {
        if values.is_empty() || !values.len().is_multiple_of(columns) {
            return Err(ModelError::DesignShape { values: values.len(), columns });
        }
        match values.iter().position(|&value| !is_moderate(value)) {
            Some(at) => Err(ModelError::InvalidDesignValue {
                row: at / columns,
                column: at % columns,
                value: values[at],
            }),
            None => Ok(Self { columns, values }),
        }
    }

    /// Returns the number of observations, n.
    pub fn row_count(&self) -> usize {
        self.values.len() / self.columns
    }

    /// Returns the number of coefficients, p.
    pub fn column_count(&self) -> usize {
        self.columns
    }

    /// Returns the rows in order.
    pub fn rows(&self) -> ChunksExact<'a, f64> {
        self.values.chunks_exact(self.columns)
    }

    /// The triangular factor of the design stacked on the root of a prior's precision.
    pub(crate) fn factor_with(&self, prior_root: &DMatrix<f64>) -> DMatrix<f64> {
        let prior_rows = prior_root.transpose();
        let all_rows = self.rows().chain(prior_rows.as_slice().chunks_exact(self.columns));
        triangular_factor(self.columns, all_rows.map(|row| row.iter().copied()))
    }

    pub(crate) fn check_response(&self, response: &[f64]) -> Result<(), ModelError> {
        check_size("response", self.row_count(), response.len())?;
        match response.iter().position(|&value| !is_moderate(value)) {
            Some(row) => Err(ModelError::InvalidResponseValue { row, value: response[row] }),
            None => Ok(()),
        }
    }
}

/// Whether sums of squares of such values stay far from overflow. False for NaN.
pub(crate) fn is_moderate(value: f64) -> bool {
    value.abs() <= 1e100
}
