//! Linear algebra in which one matrix of numbers meets a vector for each lane.
//!
//! Each kernel keeps a tile of sums in registers, enough of them to hide a multiply-add's latency.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use nalgebra::DMatrix;

use crate::{LANES, Lanes, SweepError};

/// The side of a tile of the Gram matrix. Rows are padded with zeros to a multiple of it.
const GRAM_TILE: usize = 3;
/// The most rows in a [`Rows`] given to [`Rows::add_gram`], so that their work stays in cache.
pub(crate) const CHUNK_ROWS: usize = 64;

/// A matrix stored one padded row after another.
#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    columns: usize,
    values: Vec<f64>,
}

/// Some successive rows of a [`Matrix`].
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    level: Level,
    stride: usize,
    values: &'a [f64],
}

pub(crate) fn padded(columns: usize) -> usize {
    columns.next_multiple_of(GRAM_TILE)
}

/// Where row `row` of a lower triangle starts, when the rows are stored one after another.
pub(crate) const fn triangle(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Matrix {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        Self { columns, values: vec![0.0; rows * padded(columns)] }
    }

    pub(crate) fn from_dense(dense: &DMatrix<f64>) -> Self {
        let values = dense.transpose().resize_vertically(padded(dense.ncols()), 0.0);
        Self { columns: dense.ncols(), values: values.as_slice().to_vec() }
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
        Rows { level: Level::new(), stride: padded(self.columns), values: &self.values }
    }

    pub(crate) fn chunks(&self) -> impl Iterator<Item = Rows<'_>> {
        let whole = self.whole();
        self.values.chunks(CHUNK_ROWS * whole.stride).map(move |values| Rows { values, ..whole })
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

    /// The lower triangle of `gram`, a square of the padded width, += Aᵀ · diag(weights) · A.
    pub(crate) fn add_gram(self, weights: &[Lanes], gram: &mut [Lanes]) {
        dispatch!(self.level, simd => add_gram(simd, self, weights, gram));
    }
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

/// Works on one native vector of lanes at a time, so that a tile fits in sixteen registers.
#[inline(always)]
fn add_gram<S: Simd>(simd: S, rows: Rows<'_>, weights: &[Lanes], gram: &mut [Lanes]) {
    let (zero, stride) = (S::f64s::splat(simd, 0.0), rows.stride);
    let mut weighted = [[zero; GRAM_TILE]; CHUNK_ROWS];
    let weighted = &mut weighted[..weights.len()];
    for first_lane in (0..LANES).step_by(S::f64s::LEN) {
        let lanes = first_lane..first_lane + S::f64s::LEN;
        for top in (0..stride).step_by(GRAM_TILE) {
            for ((out, row), weight) in
                weighted.iter_mut().zip(rows.values.chunks_exact(stride)).zip(weights)
            {
                let weight = S::f64s::from_slice(simd, &weight[lanes.clone()]);
                for (out, &value) in out.iter_mut().zip(&row[top..top + GRAM_TILE]) {
                    *out = weight * value;
                }
            }
            for left in (0..=top).step_by(GRAM_TILE) {
                let mut sums = [[zero; GRAM_TILE]; GRAM_TILE];
                for (weighted, row) in weighted.iter().zip(rows.values.chunks_exact(stride)) {
                    for (j, &value) in row[left..left + GRAM_TILE].iter().enumerate() {
                        for i in 0..GRAM_TILE {
                            sums[i][j] = weighted[i].mul_add(value, sums[i][j]);
                        }
                    }
                }
                for (i, sums) in sums.iter().enumerate() {
                    for (sum, entry) in
                        sums.iter().zip(&mut gram[(top + i) * stride + left..][..GRAM_TILE])
                    {
                        let entry = &mut entry[lanes.clone()];
                        (*sum + S::f64s::from_slice(simd, entry)).store_slice(entry);
                    }
                }
            }
        }
    }
}

/// Factors each lane's `gram` as L·Lᵀ into the triangle `factor`, and solves L·Lᵀ·x = `right`.
pub(crate) fn factor_and_solve(
    gram: &[Lanes],
    right: &[f64],
    factor: &mut [Lanes],
    x: &mut [Lanes],
) -> Result<(), SweepError> {
    dispatch!(Level::new(), simd => {
        let stride = padded(right.len());
        for i in 0..right.len() {
            let (done, row) = factor[..triangle(i + 1)].split_at_mut(triangle(i));
            for j in 0..i {
                let earlier = &done[triangle(j)..triangle(j + 1)];
                let rest = subtract_dot(simd, gram[i * stride + j], &row[..j], earlier);
                row[j] = (rest / f64x8::load_array(simd, earlier[j])).to_array();
            }
            let pivot = subtract_dot(simd, gram[i * stride + i], &row[..i], &row[..i]);
            if !pivot.simd_gt(0.0).all_true() {
                return Err(SweepError::NotPositiveDefinite { column: i });
            }
            row[i] = pivot.sqrt().to_array();
            x[i] = (subtract_dot(simd, [right[i]; LANES], &row[..i], x) / pivot.sqrt()).to_array();
        }
        Ok(())
    })?;
    solve_transposed(factor, x);
    Ok(())
}

/// x ← L⁻ᵀ·x, for each lane's lower triangle L.
pub(crate) fn solve_transposed(factor: &[Lanes], x: &mut [Lanes]) {
    dispatch!(Level::new(), simd => {
        for i in (0..x.len()).rev() {
            let row = &factor[triangle(i)..triangle(i + 1)];
            let solved = f64x8::load_array(simd, x[i]) / f64x8::load_array(simd, row[i]);
            x[i] = solved.to_array();
            for (x, entry) in x[..i].iter_mut().zip(row) {
                *x = (f64x8::load_array(simd, *x) - solved * f64x8::load_array(simd, *entry)).to_array();
            }
        }
    });
}

#[inline(always)]
fn subtract_dot<S: Simd>(simd: S, from: Lanes, a: &[Lanes], b: &[Lanes]) -> f64x8<S> {
    let mut rest = f64x8::load_array(simd, from);
    for (a, b) in a.iter().zip(b) {
        rest -= f64x8::load_array_ref(simd, a) * f64x8::load_array_ref(simd, b);
    }
    rest
}

#[cfg(test)]
mod tests;
