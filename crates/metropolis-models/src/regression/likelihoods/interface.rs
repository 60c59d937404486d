use std::fmt::Debug;
use std::ops::Range;
use std::sync::Arc;

use gibbs_models::Lanes;
use nalgebra::DMatrix;

use super::Buffers;
use super::integrals::{self, LevelRows};
use super::walk::Walk;
use crate::algebra::ZERO;
use crate::arena::Arena;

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
    /// of what it leaves in the second, so that many rows can share one logarithm. That is at least 1, and its
    /// product over a chunk is finite. The `predictors` are spent.
    fn fractions(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        unused: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) {
        fractions_by_rows(self, first, predictors, own, unused, buffers);
    }

    /// Walks the intercept of one level, as the functions of [`integrals`] do.
    fn integrate(&self, level: LevelRows<'_>, walk: &mut Walk<'_>, arena: Arena<'_>) -> Lanes {
        integrate_by_rows(self, level, walk, arena)
    }

    /// The multiply-adds of one node of that, if it has a quicker way for these `rows` than a pass over them.
    fn node_cost(&self, _rows: Range<usize>) -> Option<usize> {
        None
    }

    /// The part that no predictor enters.
    fn of_own(&self, _own: &[Lanes], _own_slopes: &mut [Lanes], _: &mut Buffers<'_>) -> Lanes {
        ZERO
    }

    /// Of the whole, in multiply-adds.
    fn cost(&self) -> usize;
}

pub(super) fn fractions_by_rows(
    likelihood: &(impl Likelihood + ?Sized),
    first: usize,
    predictors: &mut [Lanes],
    own: &[Lanes],
    unused: &mut [Lanes],
    buffers: &mut Buffers<'_>,
) {
    likelihood.of_rows(first, predictors, own, unused, buffers);
    buffers.divide_by_one(predictors.len());
}

pub(super) fn integrate_by_rows(
    likelihood: &(impl Likelihood + ?Sized),
    level: LevelRows<'_>,
    walk: &mut Walk<'_>,
    arena: Arena<'_>,
) -> Lanes {
    let own = level.own;
    integrals::of_any(level, walk, arena, |first, predictors, own_slopes, buffers| {
        likelihood.of_rows(first, predictors, own, own_slopes, buffers)
    })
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
