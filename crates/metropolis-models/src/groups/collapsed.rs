//! The posterior of a linear model with its effects integrated out. No step of it visits the rows.

use std::array::from_fn;

use gibbs_models::Lanes;
use inverse_cdf::elementary::exp;

use super::conditional::Conditional;
use super::structure::{Factored, Structure};
use crate::LogDensity;
use crate::algebra::{Matrix, ZERO, add, at_lanes, scaled, shift, times, zeros};
use crate::arena::Arena;
use crate::regression::{CHUNK_ROWS, Observations, Penalty, Regression};
use crate::vectors::{add_multiple, dot, multiply};

/// The effects' precision is held times the residual variance, so that only their prior's part of it varies.
#[derive(Debug, Clone)]
pub(super) struct Collapsed {
    conditional: Conditional,
    /// Minus the γ from which all sums are measured, so that few digits cancel.
    pub(super) to_origin: Vec<f64>,
    /// The quadratic form in γ and a last 1 that gives the sum of squares without effects.
    squares: Matrix,
    pub(super) penalty: Penalty,
    /// If not, the variance is known to be 1.
    has_variance: bool,
    total_weight: f64,
    log_unit: f64,
}

/// The effects' law at eight points.
pub(super) struct Solved<'a> {
    pub(super) factored: Factored<'a>,
    /// The reciprocal of the residual sd.
    pub(super) scale: Lanes,
    input: &'a [Lanes],
    /// L⁻¹·r.
    whitened: &'a [Lanes],
    pub(super) means: &'a mut [Lanes],
}

/// Each row's parabola about the coefficients `origin`, as its slope and its curvature, and then the sum of squares there.
pub(super) fn residuals(
    regression: &Regression,
    observations: &Observations<'_>,
    unit: f64,
    origin: &[f64],
) -> (Vec<[f64; 2]>, f64) {
    let mut rows = Vec::new();
    let mut sum = 0.0;
    regression.predictors.add_gradient(
        &Vec::from_iter(origin.iter().map(|&it| [it; _])),
        &mut zeros(origin.len()),
        |chunk, fits| {
            for (row, fit) in (chunk * CHUNK_ROWS..).zip(fits) {
                let residual =
                    (observations.response[row] - observations.offset(row)) / unit - fit[0];
                let weight = observations.information(row);
                rows.push([weight * residual, weight]);
                sum += weight * residual * residual;
            }
        },
    );
    (rows, sum)
}

impl Collapsed {
    /// `origin` should be near the best γ.
    pub(super) fn new(
        structure: &Structure,
        regression: &Regression,
        observations: &Observations<'_>,
        unit: f64,
        origin: &[f64],
    ) -> Self {
        let columns = origin.len();
        let (rows, sum) = residuals(regression, observations, unit, origin);
        let (conditional, mut squares) =
            Conditional::new(structure, &regression.predictors, columns, &rows);
        let last = Vec::from_iter(squares.chunks(columns + 1).map(|row| row[columns]).chain([sum]));
        squares.extend(last);
        Self {
            conditional,
            to_origin: origin.iter().map(|it| -it).collect(),
            squares: Matrix::of_rows(squares, columns + 1),
            penalty: regression.penalty.clone(),
            has_variance: regression.dimension() > columns,
            total_weight: observations.total(|_| 1.0),
            log_unit: unit.ln(),
        }
    }

    pub(super) fn cost(&self, structure: &Structure) -> u64 {
        let width = self.conditional.width;
        structure.cost() + (2 * width * structure.size() + 3 * width * width) as u64 + 400
    }

    fn log_variance(&self, points: &[Lanes]) -> Lanes {
        if self.has_variance { points[self.to_origin.len()] } else { ZERO }
    }

    fn first_of_terms(&self) -> usize {
        self.to_origin.len() + usize::from(self.has_variance)
    }

    pub(super) fn solve<'a>(
        &self,
        structure: &'a Structure,
        points: &[Lanes],
        arena: &mut Arena<'a>,
    ) -> Solved<'a> {
        let log_variance = self.log_variance(points);
        let scale = at_lanes(exp, from_fn(|lane| self.log_unit - 0.5 * log_variance[lane]));
        let of_terms = &points[self.first_of_terms()..];
        let factored = structure.factor(&self.conditional.curvature, of_terms, scale, arena);
        let (input, whitened) =
            (self.conditional.input(points, arena), arena.take(structure.size()));
        shift(input, &self.to_origin);
        self.conditional.pulls().multiply(input, whitened);
        factored.factor.solve(whitened);
        let means = arena.copy(whitened);
        factored.factor.solve_transposed(means);
        Solved { factored, scale, input, whitened, means }
    }

    /// Without the prior of the variance.
    pub(super) fn evaluate<'a>(
        &self,
        structure: &'a Structure,
        points: &[Lanes],
        gradients: &mut [Lanes],
        mut arena: Arena<'a>,
    ) -> Lanes {
        let prior = self.penalty.evaluate(points, gradients, arena.lend());
        let Solved { factored, scale, input, whitened, means } =
            self.solve(structure, points, &mut arena);
        let (columns, precision, halves) =
            (self.to_origin.len(), times(scale, scale), arena.take(input.len()));
        self.squares.rows().multiply(input, halves);
        multiply(means, precision);
        add_multiple(&mut gradients[..columns], halves, scaled(precision, -1.0));
        let squares =
            times(add(dot(input, halves), scaled(dot(whitened, whitened), -1.0)), precision);
        self.conditional.pulls().add_transposed(means, &mut gradients[..columns]);
        let trace = factored.differentiate(
            [[means, whitened]],
            None,
            arena,
            &mut gradients[self.first_of_terms()..],
        );
        let power = 0.5 * (structure.size() as f64 - self.total_weight);
        if self.has_variance {
            gradients[columns] = from_fn(|lane| trace[lane] + power + 0.5 * squares[lane]);
        }
        let log_variance = self.log_variance(points);
        from_fn(|lane| {
            prior[lane]
                + factored.log_density[lane]
                + power * (log_variance[lane] - 2.0 * self.log_unit)
                - 0.5 * squares[lane]
        })
    }
}
