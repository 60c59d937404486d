//! How points and states lie in a slice of lanes.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes};

use crate::algebra::{ZERO, copy_lanes, squared_length};

/// A position z, then the gradient of the excess there, then the excess.
pub(crate) struct Point<T>(pub(crate) T);

impl Point<()> {
    pub(crate) fn len(dimension: usize) -> usize {
        2 * dimension + 1
    }
}

impl<'a> Point<&'a [Lanes]> {
    pub(crate) fn position(&self) -> &'a [Lanes] {
        &self.0[..self.0.len() / 2]
    }

    pub(crate) fn gradient(&self) -> &'a [Lanes] {
        &self.0[self.0.len() / 2..self.0.len() - 1]
    }

    /// −∞ where the density is zero.
    pub(crate) fn excess(&self) -> Lanes {
        self.0[self.0.len() - 1]
    }

    pub(crate) fn log_density(&self) -> Lanes {
        let squares = squared_length(self.position());
        from_fn(|lane| self.excess()[lane] - 0.5 * squares[lane])
    }
}

impl<'a> Point<&'a mut [Lanes]> {
    pub(crate) fn parts(self) -> (&'a mut [Lanes], &'a mut [Lanes], &'a mut Lanes) {
        let (position, rest) = self.0.split_at_mut(self.0.len() / 2);
        let (gradient, excess) = rest.split_at_mut(position.len());
        (position, gradient, &mut excess[0])
    }
}

/// The chain's point, then the point that its last accept step turned down, then the probability
/// that the step would have gone the other way.
///
/// Averaging over both points removes the noise of that step. They are both in the state, so the
/// estimator's correction covers that average.
pub(crate) struct State<T>(pub(crate) T);

impl State<()> {
    pub(crate) fn len(dimension: usize) -> usize {
        2 * Point::len(dimension) + 1
    }
}

impl<'a> State<&'a [Lanes]> {
    pub(crate) fn current(&self) -> Point<&'a [Lanes]> {
        Point(&self.0[..self.0.len() / 2])
    }

    pub(crate) fn other(&self) -> Point<&'a [Lanes]> {
        Point(&self.0[self.0.len() / 2..self.0.len() - 1])
    }

    pub(crate) fn weight_of_other(&self) -> Lanes {
        self.0[self.0.len() - 1]
    }
}

impl State<&mut [Lanes]> {
    pub(crate) fn place(self, point: &[Lanes]) {
        let (current, other, weight) = Point(self.0).parts();
        current.copy_from_slice(point);
        other.copy_from_slice(point);
        *weight = ZERO;
    }

    /// Moves to `proposal` where a uniform is below its probability of acceptance, and returns those
    /// probabilities.
    pub(crate) fn decide(self, proposal: &[Lanes], log_ratios: Lanes, uniforms: &Lanes) -> Lanes {
        let (current, other, weight) = Point(self.0).parts();
        // NaN comes from a density of zero.
        let chances = log_ratios.map(|it| if it >= 0.0 { 1.0 } else { it.exp().max(0.0) });
        let accepts: [bool; LANES] = from_fn(|lane| uniforms[lane] < chances[lane]);
        *weight = from_fn(|lane| if accepts[lane] { 1.0 - chances[lane] } else { chances[lane] });
        // A point without weight is replaced by the current one. It then cannot hold NaN, and cannot
        // keep two chains from having met.
        other.copy_from_slice(current);
        copy_lanes(proposal, from_fn(|lane| accepts[lane] == (weight[lane] == 0.0)), other);
        copy_lanes(proposal, accepts, current);
        chances
    }
}
