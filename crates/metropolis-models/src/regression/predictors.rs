//! A design in the form that is quickest to multiply, both ways.

use gibbs_models::Lanes;
use lane_algebra::{Rows, SparseColumns};

use super::layout::SPARSE_COST;
use super::whitening::Whitening;
use crate::algebra::ZERO;

/// The rows in a chunk, so few that they stay in the first cache between its two products.
pub(crate) const CHUNK_ROWS: usize = 128;
/// The multiply-adds that starting a chunk takes as long as, and starting one of its sparse columns.
const CHUNK_COST: usize = 200;
const LIST_COST: usize = 10;

/// Rows of a design, in whitened coordinates and in chunks.
#[derive(Debug, Clone)]
pub(crate) struct Predictors {
    /// Of the dense part.
    width: usize,
    dense: Vec<f64>,
    chunks: Vec<Chunk>,
}

#[derive(Debug, Clone)]
struct Chunk {
    /// Where its dense part begins.
    first: usize,
    rows: usize,
    sparse: Vec<Vec<(usize, f64)>>,
}

/// No vector then straddles two cache lines.
#[repr(align(64))]
struct Margins([Lanes; CHUNK_ROWS]);

impl Predictors {
    /// Each chunk has up to [`CHUNK_ROWS`] rows with their signs, and there are `rows` in all.
    pub(super) fn new<'a>(
        whitening: &Whitening,
        rows: usize,
        chunks: impl Iterator<Item = Vec<(&'a [f64], f64)>>,
    ) -> Self {
        let width = whitening.dense_count();
        let mut dense = Vec::with_capacity(rows * width);
        let chunk = |rows: Vec<(&[f64], f64)>| {
            let first = dense.len();
            rows.iter().for_each(|&(row, sign)| whitening.append_dense(row, sign, &mut dense));
            Chunk { first, rows: rows.len(), sparse: whitening.sparse_columns(&rows) }
        };
        let chunks = chunks.map(chunk).collect();
        Self { width, dense, chunks }
    }

    /// Gives `to_slopes` each chunk's index and linear predictors, and adds what it turns them into,
    /// times the rows, to `gradients`.
    pub(crate) fn add_gradient(
        &self,
        points: &[Lanes],
        gradients: &mut [Lanes],
        mut to_slopes: impl FnMut(usize, &mut [Lanes]),
    ) {
        if points.len().min(gradients.len()) < self.width {
            return;
        }
        let mut buffer = Margins([ZERO; CHUNK_ROWS]);
        for (index, chunk) in self.chunks.iter().enumerate() {
            let margins = &mut buffer.0[..chunk.rows];
            self.multiply(index, points, margins);
            to_slopes(index, margins);
            self.add_transposed(index, margins, gradients);
        }
    }

    /// The number of rows.
    pub(crate) fn len(&self) -> usize {
        self.chunks.last().map_or(0, |last| (self.chunks.len() - 1) * CHUNK_ROWS + last.rows)
    }

    /// Writes the linear predictors of the chunk at `index`.
    pub(crate) fn multiply(&self, index: usize, points: &[Lanes], out: &mut [Lanes]) {
        let (dense, sparse) = self.parts(index);
        if self.width == 0 {
            out.fill(ZERO);
        }
        dense.multiply(points, out);
        sparse.add_product(&points[self.width..], out);
    }

    /// Adds its rows, times their `slopes`, to `gradients`.
    pub(crate) fn add_transposed(&self, index: usize, slopes: &[Lanes], gradients: &mut [Lanes]) {
        let (dense, sparse) = self.parts(index);
        dense.add_transposed(slopes, &mut gradients[..self.width]);
        sparse.add_transposed(slopes, &mut gradients[self.width..]);
    }

    fn parts(&self, index: usize) -> (Rows<'_>, SparseColumns<'_>) {
        let Chunk { rows, sparse, first } = &self.chunks[index];
        let values = &self.dense[*first..][..rows * self.width];
        (Rows::new(values, self.width), SparseColumns::new(sparse))
    }

    /// The multiply-adds of a gradient, if a slope takes `slope_cost`.
    pub(super) fn cost(&self, slope_cost: usize) -> u64 {
        let of_chunk = |chunk: &Chunk| {
            let sparse: usize =
                chunk.sparse.iter().map(|list| LIST_COST + SPARSE_COST * list.len()).sum();
            CHUNK_COST + chunk.rows * slope_cost + 2 * sparse
        };
        (2 * self.dense.len() + self.chunks.iter().map(of_chunk).sum::<usize>()) as u64
    }
}
