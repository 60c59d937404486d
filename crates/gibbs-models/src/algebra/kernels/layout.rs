//! How matrices and triangles lie in memory.

use fearless_simd::Level;

/// The side of a tile of the Gram matrix. Rows are padded with zeros to a multiple of it.
pub(super) const GRAM_TILE: usize = 3;
/// The rows in a chunk, so few that their work stays in the first cache.
pub(super) const DENSE_CHUNK_ROWS: usize = 64;
/// A sparse matrix needs longer chunks, to have several entries in each column.
pub(crate) const MAX_CHUNK_ROWS: usize = 256;

/// Rows within a chunk, with their values.
pub(super) type Entries = Vec<(usize, f64)>;

/// Some successive rows of a matrix.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(super) level: Level,
    pub(super) stride: usize,
    pub(super) values: &'a [f64],
    pub(super) nonzeros: &'a [Entries],
}

pub(crate) fn padded(columns: usize) -> usize {
    columns.next_multiple_of(GRAM_TILE)
}

/// Where row `row` of a lower triangle starts, when the rows are stored one after another.
pub(crate) const fn triangle(row: usize) -> usize {
    row * (row + 1) / 2
}
