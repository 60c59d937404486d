//! The probit sweep as one would write it with scalar library functions, to compare with.

use std::f64::consts::SQRT_2;

use model_frame::Frame;
use nalgebra::{DMatrix, DVector};
use special::Error;
use statrs::function::erf::erfc_inv;

/// It has the same whitened, sign-folded design as the library's sampler under a flat prior.
pub struct ScalarProbit {
    /// One observation to a column.
    rows: DMatrix<f64>,
    coefficients: DVector<f64>,
    mean: DVector<f64>,
}

impl ScalarProbit {
    pub fn new(frame: &Frame) -> Self {
        let columns = frame.column_names().len();
        let mut rows = DMatrix::from_row_slice(frame.response().len(), columns, frame.design())
            .qr()
            .q()
            .transpose();
        rows.column_iter_mut().zip(frame.response()).for_each(|(mut row, y)| row *= 2.0 * y - 1.0);
        Self { rows, coefficients: DVector::zeros(columns), mean: DVector::zeros(columns) }
    }

    pub fn sweep(&mut self, uniforms: &[f64]) -> &[f64] {
        let upper_quantile = |tail: f64| SQRT_2 * erfc_inv(2.0 * tail);
        let (coefficients, mean) = (self.coefficients.as_mut_slice(), self.mean.as_mut_slice());
        for ((coefficient, mean), &u) in coefficients.iter_mut().zip(&mut *mean).zip(uniforms) {
            *coefficient = std::mem::take(mean) - upper_quantile(u);
        }
        for (row, u) in self.rows.as_slice().chunks_exact(mean.len()).zip(&uniforms[mean.len()..]) {
            let predictor: f64 = row.iter().zip(&*coefficients).map(|(x, b)| x * b).sum();
            let latent =
                predictor + upper_quantile((1.0 - u) * 0.5 * (-predictor / SQRT_2).compl_error());
            mean.iter_mut().zip(row).for_each(|(sum, x)| *sum += x * latent);
        }
        coefficients
    }
}
