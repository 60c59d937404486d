//! The covariances of all terms together.

use std::ops::Range;

use gibbs_models::Lanes;

use super::covariance::Covariance;
use crate::algebra::ONE;
use crate::arena::Arena;

/// Each term with its places among the terms' coordinates and among their shapes.
pub(super) fn places(
    covariances: &[Covariance],
) -> impl Iterator<Item = (&Covariance, Range<usize>, Range<usize>)> {
    covariances.iter().scan([0; 2], |[coordinates, shapes], covariance| {
        let firsts = [*coordinates, *shapes];
        *coordinates += covariance.parameter_count();
        *shapes += covariance.shape_len();
        Some((covariance, firsts[0]..*coordinates, firsts[1]..*shapes))
    })
}

pub(super) fn shapes_len(covariances: &[Covariance]) -> usize {
    covariances.iter().map(Covariance::shape_len).sum()
}

/// The roots of all terms at their `coordinates`, with a scale of 1.
pub(super) fn shapes<'a>(
    covariances: &[Covariance],
    coordinates: &[Lanes],
    arena: &mut Arena<'a>,
) -> &'a [Lanes] {
    let shapes = arena.take(shapes_len(covariances));
    for (covariance, own, shape) in places(covariances) {
        covariance.evaluate_root(&coordinates[own], ONE, &mut shapes[shape]);
    }
    shapes
}
