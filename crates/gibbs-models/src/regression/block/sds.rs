//! The sds of the coefficients, from a normal law in the sampler's own coordinates.

use nalgebra::DMatrix;

use super::normal_law::PrecisionRoot;
use crate::algebra::factorization::normalize_rows;
use crate::algebra::kernels::{Matrix, SOLVE_TILE, solved_squares};
use crate::{LANES, Lanes};

/// The rows of the map to the coefficients. Each is kept as a length and a direction, so that no
/// square overflows.
#[derive(Debug, Clone)]
pub(crate) struct CoefficientSds {
    lengths: Vec<f64>,
    /// One to a column.
    directions: DMatrix<f64>,
    squared_directions: Matrix,
    /// Each direction's number of leading zeros, which a triangular solve skips, and its index.
    by_zeros: Vec<(usize, usize)>,
}

impl CoefficientSds {
    pub(crate) fn new(to_coefficients: &DMatrix<f64>) -> Self {
        let mut rows = to_coefficients.clone();
        let (lengths, directions) = (normalize_rows(&mut rows), rows.transpose());
        let zeros = directions.column_iter().map(|it| it.iter().take_while(|x| **x == 0.0).count());
        let mut by_zeros: Vec<(usize, usize)> = zeros.zip(0..).collect();
        by_zeros.sort_unstable();
        let squared_directions = Matrix::from_dense(&rows.map(|x| x * x));
        Self { lengths, directions, squared_directions, by_zeros }
    }

    /// `work` needs one element for each coefficient, or [`SOLVE_TILE`] if `root` is a triangle.
    pub(crate) fn sds(&self, root: PrecisionRoot<'_>, work: &mut [Lanes], out: &mut [Lanes]) {
        let size = self.lengths.len();
        match root {
            PrecisionRoot::Identity => {
                return out.iter_mut().zip(&self.lengths).for_each(|(sd, &it)| *sd = [it; LANES]);
            }
            PrecisionRoot::Diagonal(roots) => {
                for (variance, root) in work.iter_mut().zip(roots) {
                    *variance = root.map(|root| (root * root).recip());
                }
                self.squared_directions.whole().multiply(&work[..size], out);
            }
            PrecisionRoot::Triangle(factor) => {
                for tile in self.by_zeros.chunks(SOLVE_TILE) {
                    let direction = |k: usize| {
                        &self.directions.as_slice()[tile[k % tile.len()].1 * size..][..size]
                    };
                    let squares =
                        solved_squares(factor, std::array::from_fn(direction), tile[0].0, work);
                    tile.iter().zip(squares).for_each(|(&(_, index), square)| out[index] = square);
                }
            }
        }
        for (lanes, length) in out.iter_mut().zip(&self.lengths) {
            *lanes = lanes.map(|variance| length * variance.sqrt());
        }
    }
}
