use nalgebra::{DMatrix, DVector};

use crate::algebra::factorization::check_finite;
use crate::algebra::kernels::Matrix;
use crate::{Lanes, ModelError};

/// x ↦ offset + matrix · x, in every lane.
#[derive(Debug, Clone)]
pub(crate) struct AffineMap {
    offset: DVector<f64>,
    matrix: Matrix,
}

impl AffineMap {
    pub(crate) fn new(offset: DVector<f64>, matrix: &DMatrix<f64>) -> Result<Self, ModelError> {
        check_finite(offset.as_slice())?;
        check_finite(matrix.as_slice())?;
        Ok(Self { offset, matrix: Matrix::from_dense(matrix) })
    }

    pub(crate) fn apply(&self, x: &[Lanes], out: &mut [Lanes]) {
        self.matrix.whole().multiply(x, out);
        for (lanes, offset) in out.iter_mut().zip(self.offset.as_slice()) {
            *lanes = lanes.map(|value| value + offset);
        }
    }
}
