//! Linear algebra in which one matrix of numbers meets a vector for each lane.
//!
//! Each kernel keeps a tile of sums in registers, enough of them to hide a multiply-add's latency.

mod cholesky;
mod gram;
mod layout;

use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use lane_algebra::SparseColumns;
use nalgebra::DMatrix;

pub(crate) use self::cholesky::{SOLVE_TILE, factor_and_solve, solve_transposed, solved_squares};
use self::layout::{DENSE_CHUNK_ROWS, Entries};
pub(crate) use self::layout::{MAX_CHUNK_ROWS, Rows, padded, triangle};
use crate::Lanes;

/// A matrix stored one padded row after another.
#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    columns: usize,
    values: Vec<f64>,
    /// For each chunk and column, the entries that are not zero. Empty if the matrix counts as dense.
    nonzeros: Vec<Entries>,
}

/// What a column with `nonzeros` entries adds to the time of a sparse Gram matrix, in multiply-adds.
pub(crate) fn sparse_gram_cost(column: usize, nonzeros: usize) -> usize {
    nonzeros * padded(column + 1) * 3 / 2
}

impl Matrix {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        Self { columns, values: vec![0.0; rows * padded(columns)], nonzeros: Vec::new() }
    }

    pub(crate) fn from_dense(dense: &DMatrix<f64>) -> Self {
        let values = dense.transpose().resize_vertically(padded(dense.ncols()), 0.0);
        Self { columns: dense.ncols(), values: values.as_slice().to_vec(), nonzeros: Vec::new() }
    }

    /// Notes where the zeros are, so that chunks skip them. [`Rows::add_gram`] gains most when the
    /// sparsest columns come last.
    pub(crate) fn into_sparse(self) -> Self {
        let stride = padded(self.columns);
        let columns_of = |chunk: &[f64]| -> Vec<Entries> {
            let column = |j: usize| chunk.chunks_exact(stride).map(move |row| row[j]).enumerate();
            let nonzero = |j: usize| column(j).filter(|&(_, value)| value != 0.0).collect();
            (0..self.columns).map(nonzero).collect()
        };
        let nonzeros = self.values.chunks(MAX_CHUNK_ROWS * stride).flat_map(columns_of).collect();
        Self { nonzeros, ..self }
    }

    /// The multiply-adds of [`Rows::add_gram`] over all chunks.
    pub(crate) fn gram_cost(&self) -> usize {
        if self.nonzeros.is_empty() {
            return self.row_count() * triangle(self.columns + 2);
        }
        let counts = self.nonzeros.iter().map(Vec::len);
        counts.zip((0..self.columns).cycle()).map(|(count, j)| sparse_gram_cost(j, count)).sum()
    }

    /// The multiply-adds of a product with a vector, over all chunks.
    pub(crate) fn product_cost(&self) -> usize {
        if self.nonzeros.is_empty() {
            self.row_count() * self.columns
        } else {
            2 * self.nonzeros.iter().map(Vec::len).sum::<usize>()
        }
    }

    pub(crate) fn row_count(&self) -> usize {
        self.values.len() / padded(self.columns)
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(padded(self.columns)).map(|row| &row[..self.columns])
    }

    pub(crate) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_exact_mut(padded(self.columns)).map(|row| &mut row[..self.columns])
    }

    pub(crate) fn whole(&self) -> Rows<'_> {
        Rows {
            level: Level::new(),
            stride: padded(self.columns),
            values: &self.values,
            nonzeros: &[],
        }
    }

    /// The rows in each chunk but the last.
    pub(crate) fn chunk_rows(&self) -> usize {
        if self.nonzeros.is_empty() { DENSE_CHUNK_ROWS } else { MAX_CHUNK_ROWS }
    }

    pub(crate) fn chunks(&self) -> impl Iterator<Item = Rows<'_>> {
        let (whole, rows) = (self.whole(), self.chunk_rows());
        let mut nonzeros = self.nonzeros.chunks(self.columns);
        self.values.chunks(rows * whole.stride).map(move |values| Rows {
            values,
            nonzeros: nonzeros.next().unwrap_or_default(),
            ..whole
        })
    }
}

impl Rows<'_> {
    pub(crate) fn count(self) -> usize {
        self.values.len() / self.stride
    }

    /// out = A · vector.
    pub(crate) fn multiply(self, vector: &[Lanes], out: &mut [Lanes]) {
        if self.nonzeros.is_empty() {
            lane_algebra::Rows::new(self.values, self.stride).multiply(vector, out);
        } else {
            out.fill(Lanes::default());
            SparseColumns::new(self.nonzeros).add_product(vector, out);
        }
    }

    /// sum += Aᵀ · vector.
    pub(crate) fn add_transposed(self, vector: &[Lanes], sum: &mut [Lanes]) {
        if self.nonzeros.is_empty() {
            lane_algebra::Rows::new(self.values, self.stride).add_transposed(vector, sum);
        } else {
            SparseColumns::new(self.nonzeros).add_transposed(vector, sum);
        }
    }

    /// The lower triangle of `gram`, a square of the padded width, += Aᵀ · diag(weights) · A. These
    /// rows must be a chunk.
    pub(crate) fn add_gram(self, weights: &[Lanes], gram: &mut [Lanes]) {
        if self.nonzeros.is_empty() {
            dispatch!(self.level, simd => gram::add_dense(simd, self, weights, gram));
        } else {
            dispatch!(self.level, simd => gram::add_sparse(simd, self, weights, gram));
        }
    }
}

/// sum += ‖a − b‖², in each lane.
pub(crate) fn add_squared_gaps(a: &[Lanes], b: &[Lanes], sum: &mut Lanes) {
    dispatch!(Level::new(), simd => {
        let mut total = f64x8::load_array(simd, *sum);
        for (a, b) in a.iter().zip(b) {
            let gap = f64x8::load_array_ref(simd, a) - f64x8::load_array_ref(simd, b);
            total = gap.mul_add(gap, total);
        }
        *sum = total.to_array();
    });
}

#[cfg(test)]
mod tests;
