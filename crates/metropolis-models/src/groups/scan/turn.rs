//! One term's turn in a sweep.

use std::array::from_fn;

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;
use inverse_cdf::elementary::ln;

use super::driver::Driver;
use super::guide::Guided;
use super::model::{Model, Term};
use crate::algebra::{
    ONE, ZERO, add, add_product, copy_lanes, scaled, shift, subtract, times, vectorized,
};
use crate::arena::Arena;
use crate::groups::cholesky::Cholesky;
use crate::groups::conditional::Conditional;
use crate::groups::structure::{Factored, Structure};
use crate::regression::CHUNK_ROWS;
use crate::vectors::{Vectors, add_multiple, dot, multiply};
use crate::{LogDensity, MetropolisScratch};

/// So many effects are whitened before their products are added up. It is at least the width of any term.
const GRAM_ROWS: usize = 16;

/// The chances of acceptance in a turn.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Chances {
    pub(super) hamiltonian: Lanes,
    pub(super) covariance: Lanes,
    /// The share of the levels that accepted.
    pub(super) levels: Lanes,
    pub(super) coefficients: Lanes,
}

/// What the other terms' effects, which stay as they are, mean for this one.
pub(super) struct Turn<'a> {
    model: &'a Model,
    term: &'a Term,
    structure: &'a Structure,
    conditional: &'a Conditional,
    angle: f64,
    scale: Lanes,
    /// Their part of each row's predictor. It is empty in a linear model.
    others: &'a [Lanes],
    /// Their part of the pull on this term's effects, and on the regression's coordinates.
    on_effects: &'a [Lanes],
    on_coordinates: &'a [Lanes],
    /// The sum of their squared parts, times the rows' curvatures.
    squares: Lanes,
}

/// The term's effects under one covariance.
pub(super) struct Placed<'a> {
    pub(super) factored: Factored<'a>,
    /// L⁻¹·r, in sds.
    whitened: &'a mut [Lanes],
    /// z.
    scores: &'a mut [Lanes],
    /// At each level's first effect, the log density of its rows and its effects. A linear model needs none.
    shares: &'a mut [Lanes],
    /// The same for the whole model.
    level: Lanes,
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

    /// r, for rows with a precision of 1.
    fn pulls<'b>(&self, coordinates: &[Lanes], arena: &mut Arena<'b>) -> &'b mut [Lanes] {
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

    fn whiten(&self, factored: &Factored<'_>, pulls: &mut [Lanes]) {
        factored.factor.solve(pulls);
        multiply(pulls, self.scale);
    }

    /// From L⁻¹·r + z to the effects.
    fn unwhiten(&self, factored: &Factored<'_>, values: &mut [Lanes]) {
        factored.factor.solve_transposed(values);
        multiply(values, self.scale.map(f64::recip));
    }

    /// The log density of all that these `coordinates` and `effects` enter, without the effects' normalizing constants.
    /// It writes the levels' `shares` unless those are empty.
    fn level(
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

    /// The law of the regression's coordinates under the parabolas, with this term's effects integrated out. It is the
    /// factor R of their precision, and then R⁻¹ times their pull.
    fn coefficient_law<'b>(
        &self,
        factored: &Factored<'_>,
        arena: &mut Arena<'b>,
    ) -> (Cholesky<'b>, &'b mut [Lanes])
    where
        'a: 'b,
    {
        let Model { quadratic, triangle, .. } = self.model;
        let last = triangle.size();
        let entries = arena.take(triangle.len());
        let mean = arena.take(last);
        let mut arena = arena.lend();
        let stride = (last + 1).next_multiple_of(2);
        let explained = arena.zeros(stride * stride);
        self.add_explained(&factored.factor, explained, arena);
        let precision = times(self.scale, self.scale);
        let entry = |i: usize, j: usize| -> Lanes {
            let [of_rows, of_prior] =
                [&quadratic.of_rows, &quadratic.of_prior].map(|it| it.entries[(i, j)]);
            from_fn(|lane| precision[lane] * (of_rows - explained[i * stride + j][lane]) + of_prior)
        };
        for j in 0..last {
            (j..last)
                .zip(&mut entries[triangle.diagonal(j)..])
                .for_each(|(i, out)| *out = entry(i, j));
            mean[j] = subtract(times(precision, self.on_coordinates[j]), entry(last, j));
        }
        let root = Cholesky::new(triangle, entries);
        root.solve(mean);
        (root, mean)
    }

    /// Adds the lower triangle of Yᵀ·Y, where Y is L⁻¹·P with the other terms' pull in its last column. The rows
    /// of the `sums` are padded to an even length.
    fn add_explained(&self, factor: &Cholesky<'_>, sums: &mut [Lanes], mut arena: Arena<'_>) {
        let Conditional { pulls, width, .. } = self.conditional;
        let width = *width;
        let rows = GRAM_ROWS - GRAM_ROWS % self.structure.incidence.columns.len();
        let stride = width.next_multiple_of(2);
        let buffer = arena.zeros(stride * GRAM_ROWS).as_chunks_mut::<GRAM_ROWS>().0;
        dispatch!(Level::new(), simd => for (first, block) in (0..).step_by(rows).zip(pulls.chunks(rows * width)) {
            let count = block.len() / width;
            for (row, values) in block.chunks_exact(width).enumerate() {
                for (column, &value) in buffer.iter_mut().zip(values) {
                    column[row] = simd.all(value).to_array();
                }
                simd.add_to(&mut buffer[width - 1][row], simd.load(self.on_effects[first + row]));
            }
            for row in 0..count {
                let (inverse, below) = factor.column(first + row);
                for column in &mut *buffer {
                    column[row] = (simd.load(column[row]) * simd.load(inverse)).to_array();
                }
                for (entry, &lower) in below {
                    for column in &mut *buffer {
                        let value = -simd.load(column[row]);
                        simd.add_product(&mut column[lower as usize - first], *entry, value);
                    }
                }
            }
            if count < rows {
                buffer.iter_mut().for_each(|column| column[count..].fill(ZERO));
            }
            // Two columns against two keep enough sums in registers.
            for (i, [a, b]) in buffer.as_chunks::<2>().0.iter().enumerate() {
                for (j, [c, d]) in buffer.as_chunks::<2>().0[..=i].iter().enumerate() {
                    let mut tile = [simd.all(0.0); 4];
                    for row in 0..GRAM_ROWS {
                        let [a, b, c, d] = [simd.load(a[row]), simd.load(b[row]), simd.load(c[row]), simd.load(d[row])];
                        tile = [a.mul_add(c, tile[0]), a.mul_add(d, tile[1]), b.mul_add(c, tile[2]), b.mul_add(d, tile[3])];
                    }
                    for (corner, sum) in tile.into_iter().enumerate() {
                        simd.add_to(&mut sums[(2 * i + corner / 2) * stride + 2 * j + corner % 2], sum);
                    }
                }
            }
        });
    }

    /// Returns its chances.
    fn move_coefficients(
        &self,
        state: &mut [Lanes],
        placed: &Placed<'_>,
        driver: &mut Driver<'_>,
        mut arena: Arena<'_>,
    ) -> Lanes {
        let Model { quadratic, parts, .. } = self.model;
        let factored = &placed.factored;
        let mut arena = arena.lend();
        let (root, mean) = self.coefficient_law(factored, &mut arena);
        let size = mean.len();
        let is_exact = self.model.is_linear() && parts.regression.penalty.degrees.is_empty();
        let widening = driver.widening().map(|it| if is_exact { 1.0 } else { it });
        let squared_distance = |whitened: &[Lanes]| {
            let mut sum = ZERO;
            whitened
                .iter()
                .zip(&*mean)
                .map(|(a, b)| subtract(*a, *b))
                .for_each(|gap| add_product(&mut sum, gap, gap));
            sum
        };
        let present = &mut quadratic.input(state, &mut arena)[..size];
        root.multiply_transposed(present);
        let coordinates = arena.copy(mean);
        driver.draw(coordinates, widening, factored.log_density, arena.lend());
        let outwards = subtract(squared_distance(coordinates), squared_distance(present));
        root.solve_transposed(coordinates);
        shift(coordinates, &quadratic.origin);

        let whitened = self.pulls(coordinates, &mut arena);
        self.whiten(factored, whitened);
        let effects = arena.copy(whitened);
        let (sine, cosine) = if self.model.is_linear() { (1.0, 0.0) } else { self.angle.sin_cos() };
        add_multiple(effects, placed.scores, [cosine; _]);
        driver.draw(effects, [sine; _], factored.log_density, arena.lend());
        add_multiple(whitened, effects, [-1.0; _]);
        self.unwhiten(factored, effects);

        // The rise of the posterior over the normal law that the proposal keeps.
        let gain = if self.model.is_linear() {
            subtract(
                self.prior_excess(coordinates, arena.lend()),
                self.prior_excess(&state[..size], arena.lend()),
            )
        } else {
            let level = self.level(factored, [coordinates, effects], &mut [], arena.lend());
            let of_scores = subtract(dot(whitened, whitened), dot(placed.scores, placed.scores));
            add(subtract(level, placed.level), scaled(add(of_scores, outwards), 0.5))
        };
        let (accepts, chances) = driver.accept(from_fn(|lane| {
            gain[lane] - 0.5 * (1.0 - widening[lane].powi(-2)) * outwards[lane]
        }));
        vectorized(
            #[inline(always)]
            || {
                copy_lanes(coordinates, accepts, state);
                copy_lanes(effects, accepts, &mut state[self.term.effects.clone()]);
            },
        );
        chances
    }

    /// The log of the coefficients' prior over its normal stand-in.
    fn prior_excess(&self, coordinates: &[Lanes], mut arena: Arena<'_>) -> Lanes {
        let Model { quadratic, parts, .. } = self.model;
        let exact = parts.regression.penalty.evaluate(
            coordinates,
            arena.take(coordinates.len()),
            arena.lend(),
        );
        let input = quadratic.input(coordinates, &mut arena);
        add(exact, scaled(quadratic.of_prior.at(input, arena), 0.5))
    }

    /// Draws the coefficients and this term's effects under the parabolas alone, with no accept step.
    pub(super) fn draw_roughly(
        &self,
        state: &mut [Lanes],
        driver: &mut Driver<'_>,
        mut arena: Arena<'_>,
    ) {
        let mut arena = arena.lend();
        let factored = self.factor(&state[self.term.coordinates.clone()], &mut arena);
        let (root, coordinates) = self.coefficient_law(&factored, &mut arena);
        driver.draw(coordinates, ONE, ZERO, arena.lend());
        root.solve_transposed(coordinates);
        shift(coordinates, &self.model.quadratic.origin);
        let effects = self.pulls(coordinates, &mut arena);
        self.whiten(&factored, effects);
        driver.draw(effects, ONE, ZERO, arena);
        self.unwhiten(&factored, effects);
        state[..coordinates.len()].copy_from_slice(coordinates);
        state[self.term.effects.clone()].copy_from_slice(effects);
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
