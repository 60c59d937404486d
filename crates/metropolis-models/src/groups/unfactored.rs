//! Makes up for a factor that leaves out how crossed groupings share their rows.
//!
//! Such a factor L is still an exact change of variables, but the true precision is L·M·Lᵀ with M ≠ I. So the mean of
//! the effects is corrected by conjugate gradients, and z is stretched along the directions in which M is smallest.
//! Those move all levels of one grouping up, and those of another down.

use std::array::from_fn;

use cud_drivers::Stream;
use gibbs_models::{LANES, Lanes};
use lane_algebra::Rows;
use nalgebra::DMatrix;

use super::conditional::{Conditional, set_columns};
use super::structure::{Factored, Structure};
use crate::algebra::{ONE, ZERO, scaled, zeros};
use crate::regression::CHUNK_ROWS;
use crate::vectors::{add_multiple, dot, multiply};

const MOST_STEPS: usize = 200;
/// Of a solution, in squares.
const RESIDUAL: f64 = 1e-20;
const POWER_STEPS: usize = 40;

/// A symmetric map that multiplies a few orthogonal directions by factors, and leaves the rest.
#[derive(Debug, Clone, Default)]
pub(super) struct Stretch {
    /// One after another. There are eight or none.
    pub(super) directions: Vec<f64>,
    pub(super) factors: Lanes,
    /// If there are no directions, any factors on the last coordinates themselves.
    pub(super) widths: Vec<f64>,
}

impl Stretch {
    pub(super) fn apply(&self, vector: &mut [Lanes]) {
        self.multiply(self.factors, vector);
        self.widen(|width| width, vector);
    }

    pub(super) fn undo(&self, vector: &mut [Lanes]) {
        self.multiply(self.factors.map(f64::recip), vector);
        self.widen(f64::recip, vector);
    }

    fn widen(&self, factor: impl Fn(f64) -> f64, vector: &mut [Lanes]) {
        for (lanes, &width) in vector.iter_mut().rev().zip(self.widths.iter().rev()) {
            *lanes = scaled(*lanes, factor(width));
        }
    }

    fn multiply(&self, factors: Lanes, vector: &mut [Lanes]) {
        if !self.directions.is_empty() {
            let (directions, mut along) =
                (Rows::new(&self.directions, vector.len()), [ZERO; LANES]);
            directions.multiply(vector, &mut along);
            directions.add_transposed(
                &from_fn::<_, LANES, _>(|at| scaled(along[at], factors[at] - 1.0)),
                vector,
            );
        }
    }
}

/// The matrix M, at a point that is the same in all lanes.
pub(super) struct Remainder<'a> {
    pub(super) structure: &'a Structure,
    pub(super) factored: &'a Factored<'a>,
    /// Each row's slope and curvature.
    pub(super) rows: &'a [[f64; 2]],
}

impl Remainder<'_> {
    fn times(&self, vector: &[Lanes]) -> Vec<Lanes> {
        let (mut effects, mut out, incidence) =
            (vector.to_vec(), zeros(vector.len()), &self.structure.incidence);
        self.factored.factor.solve_transposed(&mut effects);
        self.factored.prior_slopes(&effects, &mut out);
        multiply(&mut out, [-1.0; _]);
        for (chunk, rows) in self.rows.chunks(CHUNK_ROWS).enumerate() {
            let values = &mut [ZERO; CHUNK_ROWS][..rows.len()];
            incidence.gather(chunk * CHUNK_ROWS, &effects, values);
            values
                .iter_mut()
                .zip(rows)
                .for_each(|(value, [_, curvature])| *value = scaled(*value, *curvature));
            incidence.scatter(chunk * CHUNK_ROWS, values, &mut out);
        }
        self.factored.factor.solve(&mut out);
        out
    }

    fn solve(&self, mut residual: Vec<Lanes>) -> Vec<Lanes> {
        let (mut solution, mut direction, first) =
            (zeros(residual.len()), residual.clone(), dot(&residual, &residual));
        let ratio = |a: Lanes, b: Lanes| {
            from_fn(|lane| if b[lane] > 0.0 { a[lane] / b[lane] } else { 0.0 })
        };
        let mut square = first;
        for _ in 0..MOST_STEPS {
            if (0..LANES).all(|lane| square[lane] <= RESIDUAL * first[lane]) {
                break;
            }
            let image = self.times(&direction);
            let step = ratio(square, dot(&direction, &image));
            add_multiple(&mut solution, &direction, step);
            add_multiple(&mut residual, &image, scaled(step, -1.0));
            let before = std::mem::replace(&mut square, dot(&residual, &residual));
            multiply(&mut direction, ratio(square, before));
            add_multiple(&mut direction, &residual, ONE);
        }
        solution
    }

    /// Changes the pulls so that the factor gives the true mean, at this point of the terms and at any coefficients.
    pub(super) fn correct(&self, Conditional { pulls, width, .. }: &mut Conditional) {
        for first in (0..*width).step_by(LANES) {
            let entries =
                |row: &[f64]| from_fn(|lane| row.get(first + lane).copied().unwrap_or(0.0));
            let mut columns = Vec::from_iter(pulls.chunks(*width).map(entries));
            self.factored.factor.solve(&mut columns);
            let mut columns = self.solve(columns);
            self.factored.factor.multiply(&mut columns);
            set_columns(pulls, *width, first, &columns);
        }
    }

    /// By subspace iteration. No eigenvalue of M is above the number of chains.
    pub(super) fn stretch(&self) -> Stretch {
        let (size, mut stream) = (self.structure.size(), Stream::new(0, 0, 0, 0));
        let image = |basis: &DMatrix<f64>| {
            let image = self
                .times(&Vec::from_iter((0..size).map(|row| from_fn(|lane| basis[(row, lane)]))));
            DMatrix::from_row_slice(size, LANES, image.as_flattened())
        };
        let mut basis = DMatrix::from_fn(size, LANES, |_, _| stream.uniform() - 0.5);
        for _ in 0..POWER_STEPS {
            basis = (self.structure.chains as f64 * &basis - image(&basis)).qr().q();
        }
        let Some(found) = basis.tr_mul(&image(&basis)).try_symmetric_eigen(1e-12, 1000) else {
            return Stretch::default();
        };
        Stretch {
            directions: (basis * found.eigenvectors).as_slice().to_vec(),
            factors: from_fn(|at| found.eigenvalues[at].max(1e-12).sqrt().recip()),
            widths: Vec::new(),
        }
    }
}
