use fearless_simd::{Level, dispatch};

use crate::tiles;

/// A borrowed matrix, stored one row after another.
///
/// Where a slice is longer or shorter than the matrix needs, a product covers only the rows and
/// columns that all have, as `zip` does. No length can make it panic.
#[derive(Debug, Clone, Copy)]
pub struct Rows<'a> {
    pub(crate) level: Level,
    values: &'a [f64],
    width: usize,
}

impl<'a> Rows<'a> {
    /// Reads `values` as rows of `width` numbers. A width of 0 counts as 1.
    #[inline]
    pub fn new(values: &'a [f64], width: usize) -> Self {
        Self { level: Level::new(), values, width: width.max(1) }
    }

    /// Writes the matrix times `vector` to `out`, in each lane.
    pub fn multiply(self, vector: &[[f64; 8]], out: &mut [[f64; 8]]) {
        let Self { level, values, width } = self;
        let (rows, columns) = (out.len().min(values.len() / width), vector.len().min(width));
        let (vector, out) = (&vector[..columns], &mut out[..rows]);
        dispatch!(level, simd => tiles::multiply(simd, values, width, vector, out));
    }

    /// Adds the transposed matrix times `vector` to `sum`, in each lane.
    pub fn add_transposed(self, vector: &[[f64; 8]], sum: &mut [[f64; 8]]) {
        let Self { level, values, width } = self;
        let columns = sum.len().min(width);
        let sum = &mut sum[..columns];
        dispatch!(level, simd => tiles::add_transposed(simd, values, width, vector, sum));
    }
}
