//! Linear algebra in which one matrix of numbers meets a vector for each lane.
//!
//! Each kernel keeps a tile of sums in registers, enough of them to hide a multiply-add's latency.

mod cholesky;
mod gram;

use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use nalgebra::DMatrix;

pub(crate) use self::cholesky::{SOLVE_TILE, factor_and_solve, solve_transposed, solved_squares};
use crate::Lanes;

/// The side of a tile of the Gram matrix. Rows are padded with zeros to a multiple of it.
const GRAM_TILE: usize = 3;
/// The rows in a chunk, so few that their work stays in the first cache.
const DENSE_CHUNK_ROWS: usize = 64;
/// A sparse matrix needs longer chunks, to have several entries in each column.
pub(crate) const MAX_CHUNK_ROWS: usize = u8::MAX as usize + 1;

/// A matrix stored one padded row after another.
#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    columns: usize,
    values: Vec<f64>,
    /// For each chunk and column, the rows that are not zero. Empty if the matrix counts as dense.
    nonzeros: Vec<Vec<u8>>,
}

/// Some successive rows of a [`Matrix`].
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    level: Level,
    stride: usize,
    values: &'a [f64],
    nonzeros: &'a [Vec<u8>],
}

pub(crate) fn padded(columns: usize) -> usize {
    columns.next_multiple_of(GRAM_TILE)
}

/// Where row `row` of a lower triangle starts, when the rows are stored one after another.
pub(crate) const fn triangle(row: usize) -> usize {
    row * (row + 1) / 2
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

    /// Notes where the zeros are, so that [`Rows::add_gram`] skips them. That gains most when the
    /// sparsest columns come last.
    pub(crate) fn into_sparse(self) -> Self {
        let stride = padded(self.columns);
        let columns_of = |chunk: &[f64]| -> Vec<Vec<u8>> {
            let rows = || (0..=u8::MAX).zip(chunk.chunks_exact(stride));
            let nonzero =
                |j: usize| rows().filter(|(_, row)| row[j] != 0.0).map(|(i, _)| i).collect();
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

    pub(crate) fn chunks(&self) -> impl Iterator<Item = Rows<'_>> {
        let whole = self.whole();
        let rows = if self.nonzeros.is_empty() { DENSE_CHUNK_ROWS } else { MAX_CHUNK_ROWS };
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
        dispatch!(self.level, simd => {
            let (tiles, rest) = out.as_chunks_mut::<4>();
            let (whole, partial) = self.values.split_at(4 * tiles.len() * self.stride);
            for (rows, out) in whole.chunks_exact(4 * self.stride).zip(tiles) {
                multiply_tile(simd, rows, self.stride, vector, out);
            }
            for (row, out) in partial.chunks_exact(self.stride).zip(rest) {
                multiply_tile(simd, row, self.stride, vector, std::array::from_mut(out));
            }
        });
    }

    /// sum += Aᵀ · vector.
    pub(crate) fn add_transposed(self, vector: &[Lanes], sum: &mut [Lanes]) {
        dispatch!(self.level, simd => {
            let (tiles, rest) = sum.as_chunks_mut::<4>();
            let first_left_over = 4 * tiles.len();
            for (index, tile) in tiles.iter_mut().enumerate() {
                add_transposed_tile(simd, self, 4 * index, vector, tile);
            }
            if let Some(tile) = rest.first_chunk_mut::<3>() {
                add_transposed_tile(simd, self, first_left_over, vector, tile);
            } else if let Some(tile) = rest.first_chunk_mut::<2>() {
                add_transposed_tile(simd, self, first_left_over, vector, tile);
            } else if let Some(tile) = rest.first_chunk_mut::<1>() {
                add_transposed_tile(simd, self, first_left_over, vector, tile);
            }
        });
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

#[inline(always)]
fn multiply_tile<S: Simd, const N: usize>(
    simd: S,
    rows: &[f64],
    stride: usize,
    vector: &[Lanes],
    out: &mut [Lanes; N],
) {
    let rows: [&[f64]; N] = std::array::from_fn(|k| &rows[k * stride..][..vector.len()]);
    let mut sums = [f64x8::splat(simd, 0.0); N];
    for (column, lanes) in vector.iter().enumerate() {
        let lanes = f64x8::load_array_ref(simd, lanes);
        for k in 0..N {
            sums[k] = lanes.mul_add(rows[k][column], sums[k]);
        }
    }
    for k in 0..N {
        sums[k].store_array(&mut out[k]);
    }
}

#[inline(always)]
fn add_transposed_tile<S: Simd, const N: usize>(
    simd: S,
    rows: Rows<'_>,
    first: usize,
    vector: &[Lanes],
    out: &mut [Lanes; N],
) {
    let mut sums = [f64x8::splat(simd, 0.0); N];
    for (row, lanes) in rows.values.chunks_exact(rows.stride).zip(vector) {
        let (row, lanes) = (&row[first..first + N], f64x8::load_array_ref(simd, lanes));
        for k in 0..N {
            sums[k] = lanes.mul_add(row[k], sums[k]);
        }
    }
    for k in 0..N {
        (sums[k] + f64x8::load_array_ref(simd, &out[k])).store_array(&mut out[k]);
    }
}

#[cfg(test)]
mod tests;
