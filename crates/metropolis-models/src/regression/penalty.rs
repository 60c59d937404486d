use gibbs_models::{Lanes, Prior};
use inverse_cdf::elementary::ln_1p;
use nalgebra::{DMatrix, DVector};

use crate::algebra::{Matrix, ZERO, add, at_lanes, scaled, shift, squared_length, times};
use crate::arena::Arena;

/// A prior in a density's coordinates γ. The scores matrix·γ + offsets are independent, and each has a standard
/// normal or t law. A flat prior has no scores.
#[derive(Debug, Clone)]
pub(crate) struct Penalty {
    pub(crate) matrix: DMatrix<f64>,
    for_kernels: Matrix,
    pub(crate) offsets: Vec<f64>,
    /// Of each score's law. It is infinite for a normal one, and the list is empty if all are.
    pub(crate) degrees: Vec<f64>,
}

impl Penalty {
    /// `basis` leads from the coordinates to what the prior is about, and must have its size.
    pub(crate) fn new(prior: &Prior, degrees: &[f64], basis: &DMatrix<f64>) -> Self {
        let Some((mean, whitening)) = prior.whitening() else {
            return Self::of_scores(DMatrix::zeros(0, basis.ncols()), Vec::new(), Vec::new());
        };
        let whitening = DMatrix::from_row_slice(mean.len(), mean.len(), &whitening);
        let offsets = -(&whitening * DVector::from_column_slice(mean));
        Self::of_scores(whitening * basis, offsets.as_slice().to_vec(), degrees.to_vec())
    }

    pub(crate) fn of_scores(matrix: DMatrix<f64>, offsets: Vec<f64>, degrees: Vec<f64>) -> Self {
        Self { for_kernels: Matrix::new(&matrix), matrix, offsets, degrees }
    }

    /// Returns the log density, and writes its gradient. Coordinates past the prior's own get 0.
    pub(crate) fn evaluate(
        &self,
        points: &[Lanes],
        gradients: &mut [Lanes],
        mut arena: Arena<'_>,
    ) -> Lanes {
        gradients.fill(ZERO);
        if self.offsets.is_empty() {
            return ZERO;
        }
        let scores = arena.take(self.offsets.len());
        self.for_kernels.rows().multiply(points, scores);
        shift(scores, &self.offsets);
        let total = self.to_slopes(scores);
        self.for_kernels.rows().add_transposed(scores, gradients);
        total
    }

    /// Returns the log density of the `scores`, and replaces each by the derivative there.
    fn to_slopes(&self, scores: &mut [Lanes]) -> Lanes {
        if self.degrees.is_empty() {
            scores.as_flattened_mut().iter_mut().for_each(|score| *score = -*score);
            return scaled(squared_length(scores), -0.5);
        }
        let mut total = ZERO;
        for (score, &degrees) in scores.iter_mut().zip(&self.degrees) {
            let [level, slope] = match degrees {
                f64::INFINITY => [scaled(times(*score, *score), -0.5), scaled(*score, -1.0)],
                _ => student_t(degrees, *score),
            };
            total = add(total, level);
            *score = slope;
        }
        total
    }
}

/// The log density of the standard t law, up to a constant, and its derivative.
fn student_t(degrees: f64, z: Lanes) -> [Lanes; 2] {
    let logs = at_lanes(ln_1p, z.map(|z| z * z / degrees));
    [scaled(logs, -0.5 * (degrees + 1.0)), z.map(|z| -(degrees + 1.0) * z / (degrees + z * z))]
}
