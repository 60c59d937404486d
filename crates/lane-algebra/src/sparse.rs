use fearless_simd::{Level, dispatch, f64x8, prelude::*};

/// A borrowed matrix that is mostly zeros. Each column lists its other entries, as a row and a value.
///
/// An entry whose row or column a slice lacks is left out. No length can make a product panic.
#[derive(Debug, Clone, Copy)]
pub struct SparseColumns<'a> {
    pub(crate) level: Level,
    columns: &'a [Vec<(usize, f64)>],
}

impl<'a> SparseColumns<'a> {
    /// Borrows the columns.
    #[inline]
    pub fn new(columns: &'a [Vec<(usize, f64)>]) -> Self {
        Self { level: Level::new(), columns }
    }

    /// Adds the matrix times `vector` to `sum`, in each lane.
    pub fn add_product(self, vector: &[[f64; 8]], sum: &mut [[f64; 8]]) {
        dispatch!(self.level, simd => {
            for (entries, lanes) in self.columns.iter().zip(vector) {
                let lanes = f64x8::load_array_ref(simd, lanes);
                for &(row, value) in entries {
                    if let Some(out) = sum.get_mut(row) {
                        lanes.mul_add(value, f64x8::load_array_ref(simd, out)).store_array(out);
                    }
                }
            }
        });
    }

    /// Adds the transposed matrix times `vector` to `sum`, in each lane.
    pub fn add_transposed(self, vector: &[[f64; 8]], sum: &mut [[f64; 8]]) {
        let at = |row: usize| vector.get(row).unwrap_or(&[0.0; 8]);
        dispatch!(self.level, simd => {
            for (entries, out) in self.columns.iter().zip(sum) {
                // Four sums hide the latency of a multiply-add.
                let mut sums = [f64x8::splat(simd, 0.0); 4];
                let (groups, rest) = entries.as_chunks::<4>();
                for group in groups {
                    for k in 0..4 {
                        sums[k] = f64x8::load_array_ref(simd, at(group[k].0)).mul_add(group[k].1, sums[k]);
                    }
                }
                let mut total = f64x8::load_array_ref(simd, out);
                for &(row, value) in rest {
                    total = f64x8::load_array_ref(simd, at(row)).mul_add(value, total);
                }
                (total + (sums[0] + sums[1]) + (sums[2] + sums[3])).store_array(out);
            }
        });
    }
}
