//! The joint posterior of a regression's parameters and its effects, in the coordinates z.

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;

use super::conditional::Conditional;
use super::quadrature::{Integrals, Placement, Quadrature};
use super::structure::{Factored, Structure};
use super::unfactored::Stretch;
use crate::LogDensity;
use crate::algebra::{ONE, ZERO, add, add_product, scaled};
use crate::arena::Arena;
use crate::regression::Regression;
use crate::vectors::{Vectors, add_multiple, dot};

#[derive(Debug, Clone)]
pub(super) struct Latent {
    pub(super) regression: Regression,
    pub(super) conditional: Conditional,
    /// What z goes through first.
    pub(super) stretch: Stretch,
    /// If there is one, the first term's effects have no z. They are placed at z = 0, and integrated from there.
    pub(super) quadrature: Option<Quadrature>,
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
        let of_quadrature = self.quadrature.as_ref().map_or(0, |it| it.cost);
        self.regression.cost() + structure.cost() + products as u64 + of_quadrature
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
        let whitened = arena.take(structure.size());
        let effects = arena.zeros(structure.size());
        effects[structure.size() - scores.len()..].copy_from_slice(scores);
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
        let points = &points[..of_regression.len()];
        let mut integrals = Integrals::new(self.integrated_count(), &mut arena);
        let rest = match &self.quadrature {
            None => self.regression.evaluate_around(
                points,
                of_regression,
                arena.lend(),
                |first, predictors, to_slopes| {
                    structure.incidence.gather(first, effects, predictors);
                    to_slopes(predictors);
                    structure.incidence.scatter(first, predictors, slopes);
                },
            ),
            Some(quadrature) => {
                let placement = placement(&factored, effects, &[]);
                self.regression.evaluate_whole(
                    points,
                    of_regression,
                    arena.lend(),
                    |predictors, own, own_slopes, arena| {
                        structure.incidence.gather(0, effects, predictors);
                        quadrature.integrate(
                            &self.regression,
                            placement,
                            [predictors, own_slopes],
                            own,
                            &mut integrals,
                            arena,
                        );
                        structure.incidence.scatter(0, predictors, slopes);
                        // An integral does not depend on its centre.
                        slopes[..quadrature.levels()].fill(ZERO);
                        integrals.logs.iter().copied().fold(ZERO, add)
                    },
                )
            }
        };
        factored.factor.solve(slopes);
        let of_pulls = arena.copy(slopes);
        factored.factor.solve_transposed(of_pulls);
        factored.differentiate(
            [[effects, slopes], [of_pulls, whitened]],
            Some(effects),
            arena,
            of_terms,
        );
        of_scores.copy_from_slice(&slopes[self.integrated_count()..]);
        self.stretch.apply(of_scores);
        let total = add(add(rest, prior), factored.log_density);
        let undone = self
            .quadrature
            .as_ref()
            .map(|_| undo_change_of_variables(&factored, effects, &integrals, of_terms));
        self.conditional
            .pulls()
            .add_transposed(of_pulls, &mut gradients[..self.conditional.width - 1]);
        undone.map_or(total, |it| add(total, it))
    }

    /// Of so many `effects`.
    pub(super) fn has_quadrature_and_scores(&self, effects: usize) -> bool {
        (1..effects).contains(&self.integrated_count())
    }

    pub(super) fn integrated_count(&self) -> usize {
        self.quadrature.as_ref().map_or(0, Quadrature::levels)
    }

    /// Of the first term's levels, with a draw for each of the `uniforms`.
    pub(super) fn integrals<'a>(
        &self,
        structure: &Structure,
        Placed { factored, effects, .. }: &Placed<'_>,
        [points, uniforms]: [&[Lanes]; 2],
        arena: &mut Arena<'a>,
    ) -> Integrals<'a> {
        let mut integrals = Integrals::new(self.integrated_count(), arena);
        if let Some(quadrature) = &self.quadrature {
            let mut arena = arena.lend();
            let unused = arena.take(self.regression.dimension());
            self.regression.evaluate_whole(
                &points[..unused.len()],
                unused,
                arena,
                |predictors, own, own_slopes, arena| {
                    structure.incidence.gather(0, effects, predictors);
                    let placement = placement(factored, effects, uniforms);
                    quadrature.integrate(
                        &self.regression,
                        placement,
                        [predictors, own_slopes],
                        own,
                        &mut integrals,
                        arena,
                    );
                    ZERO
                },
            );
        }
        integrals
    }
}

fn placement<'a>(
    factored: &Factored<'_>,
    effects: &'a [Lanes],
    uniforms: &'a [Lanes],
) -> Placement<'a> {
    let first = factored.terms().find(|(_, span, _)| span.first == 0);
    let (precision, levels) =
        first.map_or((ONE, 0), |(_, span, shape)| (shape.precision[0], span.levels));
    Placement { precision, centres: &effects[..levels], uniforms }
}

/// The integrals are over the effects and not over z, so this takes back their part of ln |L⁻¹|. It also gives the gradient
/// the effects' mean squares in place of their centres' squares.
fn undo_change_of_variables(
    factored: &Factored<'_>,
    centres: &[Lanes],
    integrals: &Integrals<'_>,
    of_terms: &mut [Lanes],
) -> Lanes {
    let levels = integrals.means.len();
    let of_precision = dispatch!(Level::new(), simd => {
        let mut sum = simd.all(0.0);
        for (level, centre) in centres[..levels].iter().enumerate() {
            let (inverse, _) = factored.factor.column(level);
            let [inverse, centre, mean] = [simd.load(inverse), simd.load(*centre), simd.load(integrals.means[level])];
            sum += (centre - mean) * (centre + mean) + inverse * inverse - simd.load(integrals.variances[level]);
        }
        (sum * 0.5).to_array()
    });
    let mut first = 0;
    for (covariance, span, shape) in factored.terms() {
        if span.first == 0 {
            add_product(&mut of_terms[first], of_precision, shape.slope_of_precision());
        }
        first += covariance.parameter_count();
    }
    scaled(factored.factor.log_inverse_determinant_of(levels), -1.0)
}
