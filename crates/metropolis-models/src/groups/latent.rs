//! The joint posterior of a regression's parameters and its effects, in the coordinates z.

use gibbs_models::Lanes;

use super::conditional::Conditional;
use super::structure::{Factored, Structure};
use super::unfactored::Stretch;
use crate::LogDensity;
use crate::algebra::{ONE, add, scaled};
use crate::arena::Arena;
use crate::regression::Regression;
use crate::vectors::{add_multiple, dot};

#[derive(Debug, Clone)]
pub(super) struct Latent {
    pub(super) regression: Regression,
    pub(super) conditional: Conditional,
    /// What z goes through first.
    pub(super) stretch: Stretch,
}

/// The effects at eight points.
pub(super) struct Placed<'a> {
    pub(super) factored: Factored<'a>,
    /// L⁻¹·r.
    pub(super) whitened: &'a mut [Lanes],
    pub(super) effects: &'a mut [Lanes],
}

impl Latent {
    pub(super) fn cost(&self, structure: &Structure) -> u64 {
        let incidence = &structure.incidence;
        let products = 12 * incidence.rows * incidence.columns.len()
            + (2 * self.conditional.width + 30) * structure.size();
        self.regression.cost() + structure.cost() + products as u64
    }

    pub(super) fn place<'a>(
        &self,
        structure: &'a Structure,
        points: &[Lanes],
        arena: &mut Arena<'a>,
    ) -> Placed<'a> {
        let (of_terms, scores) =
            points[self.regression.dimension()..].split_at(structure.parameter_count());
        let factored = structure.factor(&self.conditional.curvature, of_terms, ONE, arena);
        let (whitened, effects) = (arena.take(scores.len()), arena.copy(scores));
        self.conditional.pulls().multiply(self.conditional.input(points, arena), whitened);
        factored.factor.solve(whitened);
        self.stretch.apply(effects);
        add_multiple(effects, whitened, ONE);
        factored.factor.solve_transposed(effects);
        Placed { factored, whitened, effects }
    }

    pub(super) fn evaluate<'a>(
        &self,
        structure: &'a Structure,
        points: &[Lanes],
        gradients: &mut [Lanes],
        mut arena: Arena<'a>,
    ) -> Lanes {
        let Placed { factored, whitened, effects } = self.place(structure, points, &mut arena);
        let (of_regression, rest) = gradients.split_at_mut(self.regression.dimension());
        let (of_terms, of_scores) = rest.split_at_mut(structure.parameter_count());
        let slopes = arena.take(effects.len());
        factored.prior_slopes(effects, slopes);
        let prior = scaled(dot(effects, slopes), 0.5);
        let rest = self.regression.evaluate_around(
            &points[..of_regression.len()],
            of_regression,
            arena.lend(),
            |first, predictors, to_slopes| {
                structure.incidence.gather(first, effects, predictors);
                to_slopes(predictors);
                structure.incidence.scatter(first, predictors, slopes);
            },
        );
        factored.factor.solve(slopes);
        let of_pulls = arena.copy(slopes);
        factored.factor.solve_transposed(of_pulls);
        self.conditional.pulls().add_transposed(of_pulls, of_regression);
        factored.differentiate(
            [[effects, slopes], [of_pulls, whitened]],
            Some(effects),
            arena,
            of_terms,
        );
        of_scores.copy_from_slice(slopes);
        self.stretch.apply(of_scores);
        add(add(rest, prior), factored.log_density)
    }
}
