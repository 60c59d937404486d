//! Coordinates in which the columns' units and offsets are gone, so that no digits cancel.

use gibbs_models::{Design, ModelError, Prior};
use nalgebra::{DMatrix, DVector};

use super::layout::Layout;

/// Any invertible map gives the exact posterior, so a large design lends only about so many rows to it,
/// and so many more for each column.
const SAMPLED_ROWS: usize = 2000;
const SAMPLED_ROWS_PER_COLUMN: usize = 20;

/// The dense columns are whitened together. The sparse ones are only scaled, which keeps their zeros.
#[derive(Debug, Clone)]
pub(super) struct Whitening {
    layout: Layout,
    /// The triangular factor of the dense columns, and the length of each sparse one.
    factor: DMatrix<f64>,
    lengths: Vec<f64>,
    /// From these coordinates to the coefficients.
    pub(super) basis: DMatrix<f64>,
}

impl Whitening {
    pub(super) fn new(design: Design<'_>, prior: &Prior) -> Result<Self, ModelError> {
        let size = design.column_count();
        let stride = design.row_count().div_ceil(SAMPLED_ROWS + SAMPLED_ROWS_PER_COLUMN * size);
        let sampled: Vec<&[f64]> = design.rows().step_by(stride).collect();
        let whole = Design::from_rows(size, &sampled.concat())?.triangular_factor(prior);
        // The sample can miss a rare level.
        let whole = whole.or_else(|_| design.triangular_factor(prior))?;
        let layout = Layout::new(&sampled, |j| design.rows().all(|row| row[j] == sampled[0][j]));
        let (dense, to_coefficients) = (layout.dense.len(), layout.to_coefficients());
        let whole = DMatrix::from_row_slice(size, size, &whole) * &to_coefficients;
        let lengths: Vec<f64> = whole.column_iter().map(|column| column.norm()).collect();
        let factor = whole.columns(0, dense).into_owned().qr().unpack_r();

        let mut forward = DMatrix::from_diagonal(&DVector::from_column_slice(&lengths));
        forward.view_mut((0, 0), (dense, dense)).copy_from(&factor);
        let inverse = forward.solve_upper_triangular(&DMatrix::identity(size, size));
        let inverse = inverse.map(|it| to_coefficients * it).filter(|it| it.sum().is_finite());
        let basis = inverse.ok_or(ModelError::Overflow)?;
        Ok(Self { layout, factor, lengths: lengths[dense..].to_vec(), basis })
    }

    pub(super) fn dense_count(&self) -> usize {
        self.layout.dense.len()
    }

    /// Appends the dense part of sign · row to `out`.
    pub(super) fn append_dense(&self, row: &[f64], sign: f64, out: &mut Vec<f64>) {
        let first = out.len();
        let columns = self.factor.as_slice().chunks_exact(self.dense_count().max(1));
        for (&j, column) in self.layout.dense.iter().zip(columns) {
            let earlier = &out[first..];
            let explained: f64 = earlier.iter().zip(column).map(|(x, entry)| x * entry).sum();
            out.push((sign * row[j] - explained) / column[earlier.len()]);
        }
    }

    /// The entries of each sparse column in some rows with their signs.
    pub(super) fn sparse_columns(&self, rows: &[(&[f64], f64)]) -> Vec<Vec<(usize, f64)>> {
        let column = |(&(j, usual), length): (&(usize, f64), &f64)| {
            let entries =
                rows.iter().map(|(row, sign)| sign * (row[j] - usual) / length).enumerate();
            entries.filter(|&(_, entry)| entry != 0.0).collect()
        };
        self.layout.sparse.iter().zip(&self.lengths).map(column).collect()
    }
}
