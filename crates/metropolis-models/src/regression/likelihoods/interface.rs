use std::fmt::Debug;
use std::sync::Arc;

use gibbs_models::Lanes;
use nalgebra::DMatrix;

use super::Buffers;
use crate::algebra::ZERO;

/// Rows with more trials take their own logarithms. A chunk's product of denominators stays finite.
pub(crate) const MOST_TRIALS: f64 = 7.0;

/// A log likelihood, up to a constant. Beside the linear predictors, it may have variables of its `own`.
/// Both methods add its derivatives in those to `own_slopes`.
pub(crate) trait Likelihood: Debug + Send + Sync {
    /// The part of one chunk, which begins at the row `first`. It replaces each of the `predictors`, which
    /// lack their offsets, by the derivative there, and leaves each row's own share in the first of the buffers.
    fn of_rows(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        own_slopes: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) -> Lanes;

    /// The same without slopes or a sum, and quicker. Each row's share is what it leaves in the first buffer, less the logarithm
    /// of what it leaves in the second, so that many rows can share one logarithm. That lies between 1 and 2 to the power
    /// [`MOST_TRIALS`]. The `predictors` are spent.
    fn fractions(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        unused: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) {
        self.of_rows(first, predictors, own, unused, buffers);
        buffers.divide_by_one(predictors.len());
    }

    /// The part that no predictor enters.
    fn of_own(&self, _own: &[Lanes], _own_slopes: &mut [Lanes], _: &mut Buffers<'_>) -> Lanes {
        ZERO
    }

    /// Of the whole, in multiply-adds.
    fn cost(&self) -> usize;
}

pub(crate) struct Built {
    pub(crate) likelihood: Arc<dyn Likelihood>,
    /// For each of its rows, one observation with those predictors.
    pub(crate) rows: Vec<usize>,
    /// A linear predictor that roughly suits all rows at once.
    pub(crate) level: f64,
    pub(crate) own: Own,
}

/// Coordinates for a likelihood's own variables.
#[derive(Default)]
pub(crate) struct Own {
    /// From the coordinates to the variables.
    pub(crate) basis: DMatrix<f64>,
    /// Coordinates at which the likelihood is positive.
    pub(crate) start: Vec<f64>,
}

impl Own {
    /// The logarithm of a variance or a dispersion.
    pub(crate) fn of_spread(log_start: f64) -> Self {
        Self { basis: DMatrix::identity(1, 1), start: vec![log_start] }
    }
}
