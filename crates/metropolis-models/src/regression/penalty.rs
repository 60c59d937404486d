use gibbs_models::{Lanes, Prior};
use nalgebra::{DMatrix, DVector};

use crate::algebra::{Matrix, ZERO, shift, squared_length};
use crate::arena::Arena;

/// A prior in a density's coordinates γ. Its log density is −|matrix·γ + offset|²/2, or 0 if it is flat.
#[derive(Debug, Clone)]
pub(crate) struct Penalty(Option<(Matrix, Vec<f64>)>);

impl Penalty {
    /// `basis` leads from the coordinates to what the prior is about, and must have its size.
    pub(crate) fn new(prior: &Prior, basis: &DMatrix<f64>) -> Self {
        Self(prior.whitening().map(|(mean, whitening)| {
            let whitening = DMatrix::from_row_slice(mean.len(), mean.len(), &whitening);
            let offset = -(&whitening * DVector::from_column_slice(mean));
            (Matrix::new(&(whitening * basis)), offset.as_slice().to_vec())
        }))
    }

    /// Returns the log density, and writes its gradient. Coordinates past the prior's own get 0.
    pub(crate) fn evaluate(
        &self,
        points: &[Lanes],
        gradients: &mut [Lanes],
        mut arena: Arena<'_>,
    ) -> Lanes {
        gradients.fill(ZERO);
        let Some((matrix, offset)) = &self.0 else { return ZERO };
        let scores = arena.take(offset.len());
        matrix.rows().multiply(points, scores);
        shift(scores, offset);
        scores.as_flattened_mut().iter_mut().for_each(|score| *score = -*score);
        matrix.rows().add_transposed(scores, gradients);
        squared_length(scores).map(|square| -0.5 * square)
    }
}
