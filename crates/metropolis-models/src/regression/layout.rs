//! Which columns of a design are cheaper to keep as lists of their unusual entries.

use nalgebra::DMatrix;

/// An entry in a list takes about as long as this many entries of a dense column.
pub(super) const SPARSE_COST: usize = 3;

/// The dense columns come first in a density's coordinates, and the sparse ones after them.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub(super) dense: Vec<usize>,
    /// Each with its usual value. That is 0, unless a dummy was centred.
    pub(super) sparse: Vec<(usize, f64)>,
    /// A constant column and its value. It takes up what the usual values add.
    intercept: Option<(usize, f64)>,
}

impl Layout {
    /// It judges by the `sampled` rows, and asks `is_constant` about the whole of a column.
    pub(super) fn new(sampled: &[&[f64]], is_constant: impl Fn(usize) -> bool) -> Self {
        let columns = 0..sampled[0].len();
        let constant = columns.clone().find(|&j| sampled[0][j] != 0.0 && is_constant(j));
        let mut layout = Self {
            dense: Vec::new(),
            sparse: Vec::new(),
            intercept: constant.map(|j| (j, sampled[0][j])),
        };
        for j in columns {
            let mut values: Vec<f64> = sampled.iter().map(|row| row[j]).collect();
            let median = *values.select_nth_unstable_by(sampled.len() / 2, f64::total_cmp).1;
            let usual = if constant.is_some() { median } else { 0.0 };
            let unusual = values.iter().filter(|&&value| value != usual).count();
            if constant != Some(j) && SPARSE_COST * unusual < sampled.len() {
                layout.sparse.push((j, usual));
            } else {
                layout.dense.push(j);
            }
        }
        layout
    }

    /// From the coefficients of the columns in this order, less their usual values, to the design's own.
    pub(super) fn to_coefficients(&self) -> DMatrix<f64> {
        let size = self.dense.len() + self.sparse.len();
        let mut matrix = DMatrix::zeros(size, size);
        let columns = self.dense.iter().map(|&j| (j, 0.0)).chain(self.sparse.iter().copied());
        for (place, (j, usual)) in columns.enumerate() {
            matrix[(j, place)] = 1.0;
            if let Some((intercept, value)) = self.intercept {
                matrix[(intercept, place)] -= usual / value;
            }
        }
        matrix
    }
}
