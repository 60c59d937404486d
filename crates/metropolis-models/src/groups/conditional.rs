//! What parabolas in the rows' predictors say about the effects.

use gibbs_models::{LANES, Lanes};
use lane_algebra::Rows;
use nalgebra::{DMatrix, DVector};

use super::structure::Structure;
use crate::algebra::{ONE, add, scaled, zeros};
use crate::arena::Arena;
use crate::regression::{CHUNK_ROWS, Predictors};

/// Under the log likelihood Σ slope·η − curvature·η²/2 with η = X·γ + Z·b, the effects b have the precision
/// Zᵀ·C·Z plus their prior's, and the precision times their mean is Zᵀ·(slopes − C·X·γ).
#[derive(Debug, Clone, Default)]
pub(super) struct Conditional {
    /// Zᵀ·C·Z, in the pattern.
    pub(super) curvature: Vec<f64>,
    /// From γ, any further coordinates and a last 1 to the precision times the mean, row after row.
    pub(super) pulls: Vec<f64>,
    pub(super) width: usize,
}

impl Conditional {
    /// Each row has its slope at 0 and its curvature. Also returns the rows of Xᵀ·C·X, each followed by its entry of
    /// −Xᵀ·slopes.
    pub(super) fn new(
        structure: &Structure,
        predictors: &Predictors,
        columns: usize,
        rows: &[[f64; 2]],
    ) -> (Self, Vec<f64>) {
        let Structure { incidence, pattern, .. } = structure;
        let (mut curvature, width) = (vec![0.0; pattern.len()], columns + 1);
        for (row, [_, weight]) in rows.iter().enumerate() {
            pattern.for_pairs(incidence.row(row), |place, product| {
                curvature[place] += weight * product
            });
        }
        let (mut pulls, mut gram) =
            (vec![0.0; structure.size() * width], vec![0.0; columns * width]);
        for first in (0..width).step_by(LANES) {
            let unit = |j: usize| std::array::from_fn(|lane| f64::from(j == first + lane));
            let (point, mut of_columns, mut of_effects) =
                (Vec::from_iter((0..columns).map(unit)), zeros(columns), zeros(structure.size()));
            predictors.add_gradient(&point, &mut of_columns, |chunk, values| {
                for (value, [slope, curvature]) in
                    values.iter_mut().zip(&rows[chunk * CHUNK_ROWS..])
                {
                    *value = add(scaled(unit(columns), *slope), scaled(*value, -curvature));
                }
                incidence.scatter(chunk * CHUNK_ROWS, values, &mut of_effects);
            });
            of_columns.iter_mut().for_each(|it| *it = scaled(*it, -1.0));
            set_columns(&mut gram, width, first, &of_columns);
            set_columns(&mut pulls, width, first, &of_effects);
        }
        (Self { curvature, pulls, width }, gram)
    }

    /// Lets the mean follow further coordinates, which come after γ. Each is given as its present value, and the derivatives
    /// in it of the rows' slopes.
    pub(super) fn extend(&mut self, structure: &Structure, further: &[(f64, Vec<f64>)]) {
        let (last, width) = (self.width - 1, self.width + further.len());
        let rows = self.pulls.chunks(self.width).flat_map(|row| {
            row[..last].iter().chain(further.iter().map(|_| &0.0)).chain(&row[last..])
        });
        (self.pulls, self.width) = (rows.copied().collect(), width);
        for (column, (value, derivatives)) in (last..).zip(further) {
            for (row, derivative) in derivatives.iter().enumerate() {
                for (effect, factor) in structure.incidence.row(row) {
                    self.pulls[effect * width + column] += factor * derivative;
                    self.pulls[effect * width + width - 1] -= factor * derivative * value;
                }
            }
        }
    }

    /// Adds to the pulls, whose `slopes` may go on to further coordinates.
    pub(super) fn correct(&mut self, slopes: &DMatrix<f64>, constants: &DVector<f64>) {
        let mut pulls = Vec::new();
        for ((row, slopes), constant) in
            self.pulls.chunks(self.width).zip(slopes.row_iter()).zip(constants)
        {
            let (of_coordinates, last) = row.split_at(self.width - 1);
            pulls.extend(
                slopes.iter().enumerate().map(|(j, it)| it + of_coordinates.get(j).unwrap_or(&0.0)),
            );
            pulls.push(last[0] + constant);
        }
        self.pulls = pulls;
        self.width = slopes.ncols() + 1;
    }

    pub(super) fn pulls(&self) -> Rows<'_> {
        Rows::new(&self.pulls, self.width)
    }

    /// The front of `points`, and a last 1.
    pub(super) fn input<'a>(&self, points: &[Lanes], arena: &mut Arena<'a>) -> &'a mut [Lanes] {
        let input = arena.take(self.width);
        input[..self.width - 1].copy_from_slice(&points[..self.width - 1]);
        input[self.width - 1] = ONE;
        input
    }
}

/// Writes one lane of `values` to each column of `matrix` from the `first` on.
pub(super) fn set_columns(matrix: &mut [f64], width: usize, first: usize, values: &[Lanes]) {
    for (row, lanes) in matrix.chunks_exact_mut(width).zip(values) {
        row[first..].iter_mut().zip(lanes).for_each(|(entry, value)| *entry = *value);
    }
}
