//! The move of the coefficients and any cut points, with one term's effects integrated out.

use std::array::from_fn;

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;

use super::driver::Driver;
use super::model::Model;
use super::turn::{Placed, Turn};
use crate::LogDensity;
use crate::algebra::{
    ONE, ZERO, add, add_product, copy_lanes, scaled, shift, subtract, times, vectorized,
};
use crate::arena::Arena;
use crate::groups::cholesky::Cholesky;
use crate::groups::conditional::Conditional;
use crate::groups::structure::Factored;
use crate::vectors::{Vectors, add_multiple, dot};

/// So many effects are whitened before their products are added up. It is at least the width of any term.
const GRAM_ROWS: usize = 16;

impl<'a> Turn<'a> {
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
    pub(super) fn move_coefficients(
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
        let all = arena.copy(&state[..parts.regression.dimension()]);
        let coordinates = &mut all[..size];
        coordinates.copy_from_slice(mean);
        driver.draw(coordinates, widening, factored.log_density, arena.lend());
        let outwards = subtract(squared_distance(coordinates), squared_distance(present));
        root.solve_transposed(coordinates);
        shift(coordinates, &quadratic.origin);
        let coordinates = &*all;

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
                self.prior_excess(&state[..coordinates.len()], arena.lend()),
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
}
