//! One term's turn in a sweep: what is held, and how its effects are placed.

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;

use super::guide::Guided;
use super::model::{Model, Term};
use crate::LogDensity;
use crate::algebra::{ONE, ZERO, add, scaled, times};
use crate::arena::Arena;
use crate::groups::conditional::Conditional;
use crate::groups::structure::{Factored, Structure};
use crate::regression::CHUNK_ROWS;
use crate::vectors::{Vectors, add_multiple, dot, multiply};

/// What the other terms' effects, which stay as they are, mean for this one.
pub(super) struct Turn<'a> {
    pub(super) model: &'a Model,
    pub(super) term: &'a Term,
    pub(super) structure: &'a Structure,
    pub(super) conditional: &'a Conditional,
    pub(super) angle: f64,
    pub(super) scale: Lanes,
    /// Their part of each row's predictor. It is empty in a linear model.
    pub(super) others: &'a [Lanes],
    /// Their part of the pull on this term's effects, and on the regression's coordinates.
    pub(super) on_effects: &'a [Lanes],
    pub(super) on_coordinates: &'a [Lanes],
    /// The sum of their squared parts, times the rows' curvatures.
    pub(super) squares: Lanes,
}

/// The term's effects under one covariance.
pub(super) struct Placed<'a> {
    pub(super) factored: Factored<'a>,
    /// L⁻¹·r, in sds.
    pub(super) whitened: &'a mut [Lanes],
    /// z.
    pub(super) scores: &'a mut [Lanes],
    /// At each level's first effect, the log density of its rows and its effects. A linear model needs none.
    pub(super) shares: &'a mut [Lanes],
    /// The same for the whole model.
    pub(super) level: Lanes,
}

impl<'a> Turn<'a> {
    pub(super) fn new(
        model: &'a Model,
        index: usize,
        state: &[Lanes],
        arena: &mut Arena<'a>,
    ) -> Self {
        let structure = &model.parts.structures[index];
        let quadratic = &model.quadratic;
        let rivals = || (0..model.terms.len()).filter(move |&other| other != index);
        let effects_of = |other: usize| &state[model.terms[other].effects.clone()];
        let others = arena.take(if model.is_linear() { 0 } else { quadratic.curvatures.len() });
        let on_effects = arena.zeros(structure.size());
        let on_coordinates = arena.zeros(quadratic.origin.len() + 1);
        for other in rivals() {
            quadratic.conditionals[other].pulls().add_transposed(effects_of(other), on_coordinates);
        }
        let mut squares = ZERO;
        let mut arena = arena.lend();
        let buffer = arena.take(CHUNK_ROWS);
        for (first, curvatures) in
            (0..).step_by(CHUNK_ROWS).zip(quadratic.curvatures.chunks(CHUNK_ROWS))
        {
            let parts = &mut buffer[..curvatures.len()];
            parts.fill(ZERO);
            for other in rivals() {
                model.parts.structures[other].incidence.gather(first, effects_of(other), parts);
            }
            if !others.is_empty() {
                others[first..][..parts.len()].copy_from_slice(parts);
            }
            dispatch!(Level::new(), simd => {
                let mut sum = simd.load(squares);
                for (part, curvature) in parts.iter_mut().zip(curvatures) {
                    let pull = simd.load(*part) * -curvature;
                    sum -= pull * simd.load(*part);
                    *part = pull.to_array();
                }
                squares = sum.to_array();
            });
            structure.incidence.scatter(first, parts, on_effects);
        }
        Self {
            model,
            term: &model.terms[index],
            structure,
            conditional: &quadratic.conditionals[index],
            angle: model.tuning.terms[index].angle,
            scale: model.parts.scale(state),
            others,
            on_effects,
            on_coordinates,
            squares,
        }
    }

    /// r, for rows with a precision of 1.
    pub(super) fn pulls<'b>(
        &self,
        coordinates: &[Lanes],
        arena: &mut Arena<'b>,
    ) -> &'b mut [Lanes] {
        let pulls = arena.take(self.structure.size());
        self.conditional
            .pulls()
            .multiply(self.model.quadratic.input(coordinates, &mut arena.lend()), pulls);
        add_multiple(pulls, self.on_effects, ONE);
        pulls
    }

    pub(super) fn guided<'b>(&'b self, state: &[Lanes], arena: &mut Arena<'b>) -> Guided<'b> {
        self.term.guide.at(self.pulls(state, arena), times(self.scale, self.scale), arena)
    }

    pub(super) fn factor<'b>(&self, coordinates: &[Lanes], arena: &mut Arena<'b>) -> Factored<'b>
    where
        'a: 'b,
    {
        self.structure.factor(&self.conditional.curvature, coordinates, self.scale, arena)
    }

    pub(super) fn whiten(&self, factored: &Factored<'_>, pulls: &mut [Lanes]) {
        factored.factor.solve(pulls);
        multiply(pulls, self.scale);
    }

    /// From L⁻¹·r + z to the effects.
    pub(super) fn unwhiten(&self, factored: &Factored<'_>, values: &mut [Lanes]) {
        factored.factor.solve_transposed(values);
        multiply(values, self.scale.map(f64::recip));
    }

    /// The log density of all that these `coordinates` and `effects` enter, without the effects' normalizing constants.
    /// It writes the levels' `shares` unless those are empty.
    pub(super) fn level(
        &self,
        factored: &Factored<'_>,
        [coordinates, effects]: [&[Lanes]; 2],
        shares: &mut [Lanes],
        mut arena: Arena<'_>,
    ) -> Lanes {
        let regression = &self.model.parts.regression;
        let incidence = &self.structure.incidence;
        let slopes = arena.take(effects.len());
        factored.prior_slopes(effects, slopes);
        let width = incidence.columns.len();
        dispatch!(Level::new(), simd => for first in (0..shares.len()).step_by(width) {
            shares[first] = (simd.dot(&effects[first..first + width], &slopes[first..]) * 0.5).to_array();
        });
        let mut arena = arena.lend();
        let mut sums = (!shares.is_empty()).then(|| self.term.bundles.begin(&mut arena));
        let of_rows = regression.level_between(
            &coordinates[..regression.dimension()],
            arena.lend(),
            |first, predictors| {
                add_multiple(predictors, &self.others[first..], ONE);
                incidence.gather(first, effects, predictors);
            },
            |first, fractions| sums.iter_mut().for_each(|it| it.add(first, fractions)),
        );
        if let Some(sums) = sums {
            sums.finish(shares, arena);
        }
        let of_spread = regression
            .spread_prior
            .map_or(ZERO, |it| it.log_density(coordinates[regression.columns])[0]);
        add(add(of_rows, of_spread), scaled(dot(effects, slopes), 0.5))
    }

    /// Of a linear model's residuals.
    pub(super) fn sum_of_squares(
        &self,
        state: &[Lanes],
        factored: &Factored<'_>,
        mut arena: Arena<'_>,
    ) -> Lanes {
        let effects = &state[self.term.effects.clone()];
        let input = self.model.quadratic.input(state, &mut arena);
        let cross =
            add(dot(input, self.on_coordinates), dot(effects, self.pulls(state, &mut arena)));
        let buffer = arena.copy(effects);
        factored.factor.multiply_transposed(buffer);
        let with_prior = dot(buffer, buffer);
        factored.prior_slopes(effects, buffer);
        let of_effects = add(add(with_prior, dot(effects, buffer)), self.squares);
        add(add(self.model.quadratic.of_rows.at(input, arena), of_effects), scaled(cross, -2.0))
    }
}
