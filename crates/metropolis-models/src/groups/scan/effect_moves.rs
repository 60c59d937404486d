//! The moves of a term's covariance and of its levels, and the order of all moves in a turn.

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;
use inverse_cdf::elementary::ln;

use super::driver::Driver;
use super::model::{Model, Term};
use super::turn::{Placed, Turn};
use crate::MetropolisScratch;
use crate::algebra::{ONE, ZERO, add, copy_lanes, scaled, subtract, times, vectorized};
use crate::arena::Arena;
use crate::vectors::{Vectors, add_multiple, dot, multiply};

/// The chances of acceptance in a turn.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Chances {
    pub(super) hamiltonian: Lanes,
    pub(super) covariance: Lanes,
    /// The share of the levels that accepted.
    pub(super) levels: Lanes,
    pub(super) coefficients: Lanes,
}

impl<'a> Turn<'a> {
    /// The uniforms that a term's turn takes.
    pub(super) fn row_len(model: &Model, index: usize) -> usize {
        let span = &model.parts.structures[index].incidence.spans[0];
        let size = span.range().len();
        let of_levels = if model.is_linear() { 0 } else { 1 + size + span.levels };
        model.terms[index].guide.row_len() + 1 + of_levels + 1 + model.triangle.size() + size + 1
    }

    /// Returns the effects as they are left, and the chances of the moves.
    pub(super) fn take(
        &self,
        state: &mut [Lanes],
        driver: &mut Driver<'_>,
        scratch: &mut MetropolisScratch,
        arena: &mut Arena<'a>,
    ) -> (Placed<'a>, Chances) {
        let mut chances = Chances { levels: ONE, ..Chances::default() };
        let mut placed = self.move_covariance(state, driver, scratch, &mut chances, arena);
        if !self.model.is_linear() {
            chances.levels = self.move_levels(state, &mut placed, driver, arena.lend());
        }
        chances.coefficients = self.move_coefficients(state, &placed, driver, arena.lend());
        (placed, chances)
    }

    fn move_covariance(
        &self,
        state: &mut [Lanes],
        driver: &mut Driver<'_>,
        scratch: &mut MetropolisScratch,
        chances: &mut Chances,
        arena: &mut Arena<'a>,
    ) -> Placed<'a> {
        let Term { guide, coordinates, effects, .. } = self.term;
        let is_linear = self.model.is_linear();
        let whitened = self.pulls(state, arena);
        let moved = arena.copy(&state[coordinates.clone()]);
        let rise;
        [rise, chances.hamiltonian] = {
            let mut arena = arena.lend();
            let guided = guide.at(whitened, times(self.scale, self.scale), &mut arena);
            guided.propose(moved, driver, scratch, arena)
        };
        let scores = arena.copy(&state[effects.clone()]);
        let shares = arena.take(if is_linear { 0 } else { scores.len() });
        let mut factored = self.factor(&state[coordinates.clone()], arena);

        let mut arena = arena.lend();
        let other = self.factor(moved, &mut arena);
        let other_whitened = arena.copy(whitened);
        self.whiten(&factored, whitened);
        self.whiten(&other, other_whitened);
        factored.factor.multiply_transposed(scores);
        multiply(scores, self.scale);
        add_multiple(scores, whitened, [-1.0; _]);
        let other_effects = arena.copy(other_whitened);
        add_multiple(other_effects, scores, ONE);
        self.unwhiten(&other, other_effects);
        let other_shares = arena.take(shares.len());
        let mut levels = match is_linear {
            true => [&*whitened, other_whitened].map(|it| scaled(dot(it, it), 0.5)),
            false => [
                self.level(&factored, [state, &state[effects.clone()]], shares, arena.lend()),
                self.level(&other, [state, other_effects], other_shares, arena.lend()),
            ],
        };
        let gain =
            subtract(add(levels[1], other.log_density), add(levels[0], factored.log_density));
        let accepts;
        (accepts, chances.covariance) = driver.accept(subtract(gain, rise));
        vectorized(
            #[inline(always)]
            || {
                copy_lanes(moved, accepts, &mut state[coordinates.clone()]);
                copy_lanes(other_effects, accepts, &mut state[effects.clone()]);
                copy_lanes(other_whitened, accepts, whitened);
                copy_lanes(other_shares, accepts, shares);
                copy_lanes(&[levels[1]], accepts, &mut levels[..1]);
                factored.copy_lanes(&other, accepts);
            },
        );
        Placed { factored, whitened, scores, shares, level: levels[0] }
    }

    /// Returns the share of the levels that accepted.
    fn move_levels(
        &self,
        state: &mut [Lanes],
        placed: &mut Placed<'_>,
        driver: &mut Driver<'_>,
        mut arena: Arena<'_>,
    ) -> Lanes {
        let span = &self.structure.incidence.spans[0];
        let widening = driver.widening();
        let scores = arena.take(placed.scores.len());
        driver.scores(scores);
        multiply(scores, widening);
        let effects = arena.copy(placed.whitened);
        add_multiple(effects, scores, ONE);
        self.unwhiten(&placed.factored, effects);
        let shares = arena.take(scores.len());
        self.level(&placed.factored, [state, effects], shares, arena.lend());

        let thresholds = arena.take(span.levels);
        ln(driver.uniforms(span.levels).as_flattened(), thresholds.as_flattened_mut())
            .unwrap_or_else(|_| thresholds.fill(ZERO));
        let kept = &mut state[self.term.effects.clone()];
        let weight = widening.map(|it| 0.5 / (it * it));
        let mut accepted = ZERO;
        dispatch!(Level::new(), simd => for (level, threshold) in thresholds.iter().enumerate() {
            let own = level * span.width..(level + 1) * span.width;
            let [new, old] = [&scores[own.clone()], &placed.scores[own.clone()]];
            let gain = simd.load(shares[own.start]) - simd.load(placed.shares[own.start]);
            let ratio = (simd.dot(new, new) - simd.dot(old, old)).mul_add(simd.load(weight), gain);
            let accepts = simd.load(*threshold).simd_lt(ratio);
            simd.add_to(&mut placed.level, accepts.select(gain, simd.all(0.0)));
            simd.add_to(&mut accepted, accepts.select(simd.all(1.0), simd.all(0.0)));
            for at in own {
                kept[at] = accepts.select(simd.load(effects[at]), simd.load(kept[at])).to_array();
                placed.scores[at] = accepts.select(simd.load(scores[at]), simd.load(placed.scores[at])).to_array();
            }
        });
        scaled(accepted, (span.levels as f64).recip())
    }
}
