//! A design in the form that is quickest to multiply, both ways.

use gibbs_models::{Design, Lanes, ModelError, Prior};
use lane_algebra::{Rows, SparseColumns};

use super::layout::SPARSE_COST;
use super::merging::distinct_rows;
use super::whitening::Whitening;
use crate::algebra::ZERO;

/// The rows in a chunk, so few that they stay in the first cache between its two products.
const CHUNK_ROWS: usize = 128;
/// The multiply-adds that starting a chunk takes as long as, and starting one of its sparse columns.
const CHUNK_COST: usize = 200;
const LIST_COST: usize = 10;

/// The distinct rows of a binary regression, negated for a failure so that each counts as a success.
#[derive(Debug, Clone)]
pub(super) struct Predictors {
    pub(super) whitening: Whitening,
    dense: Vec<f64>,
    chunks: Vec<Chunk>,
}

#[derive(Debug, Clone)]
struct Chunk {
    rows: usize,
    /// How often each of its rows occurs.
    count: f64,
    sparse: Vec<Vec<(usize, f64)>>,
}

/// No vector then straddles two cache lines.
#[repr(align(64))]
struct Margins([Lanes; CHUNK_ROWS]);

impl Predictors {
    pub(super) fn new(
        design: Design<'_>,
        response: &[f64],
        prior: &Prior,
    ) -> Result<Self, ModelError> {
        let whitening = Whitening::new(design, prior)?;
        let row = |index: usize| {
            (design.rows().nth(index).unwrap_or_default(), 2.0 * response[index] - 1.0)
        };
        let distinct = distinct_rows(response.len(), row);
        let (mut dense, mut chunks) =
            (Vec::with_capacity(distinct.len() * whitening.dense_count()), Vec::new());
        for chunk in distinct.chunk_by(|a, b| a.1 == b.1).flat_map(|run| run.chunks(CHUNK_ROWS)) {
            let rows: Vec<_> = chunk.iter().map(|&(first, _)| row(first)).collect();
            rows.iter().for_each(|&(row, sign)| whitening.append_dense(row, sign, &mut dense));
            let sparse = whitening.sparse_columns(&rows);
            chunks.push(Chunk { rows: rows.len(), count: chunk[0].1 as f64, sparse });
        }
        Ok(Self { whitening, dense, chunks })
    }

    /// Gives `to_slopes` each chunk's linear predictors and count, and adds what it turns them into,
    /// times the rows, to `gradients`.
    pub(super) fn add_gradient(
        &self,
        points: &[Lanes],
        gradients: &mut [Lanes],
        mut to_slopes: impl FnMut(&mut [Lanes], f64),
    ) {
        let width = self.whitening.dense_count();
        let (Some((_, of_sparse)), true) =
            (points.split_at_checked(width), gradients.len() >= width)
        else {
            return;
        };
        let (mut buffer, mut unread) = (Margins([ZERO; CHUNK_ROWS]), &self.dense[..]);
        for Chunk { rows, count, sparse } in &self.chunks {
            let values;
            (values, unread) = unread.split_at(rows * width);
            let (dense, sparse) = (Rows::new(values, width), SparseColumns::new(sparse));
            let margins = &mut buffer.0[..*rows];
            if width == 0 {
                margins.fill(ZERO);
            }
            dense.multiply(points, margins);
            sparse.add_product(of_sparse, margins);
            to_slopes(margins, *count);
            dense.add_transposed(margins, &mut gradients[..width]);
            sparse.add_transposed(margins, &mut gradients[width..]);
        }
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
