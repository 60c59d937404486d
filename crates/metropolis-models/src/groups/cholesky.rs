//! The sparse Cholesky factor of a different matrix in each lane, and its derivative.

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::Lanes;
use inverse_cdf::elementary::ln;

use super::pattern::Pattern;
use crate::algebra::at_lanes;
use crate::algebra::{ZERO, add, add_product};
use crate::vectors::Vectors;

/// So many diagonal entries share a logarithm. Their product is finite while each is within 1e±25.
const MULTIPLIED: usize = 12;

/// The factor L. Its diagonal is held as reciprocals.
pub(super) struct Cholesky<'a> {
    pattern: &'a Pattern,
    pub(super) values: &'a mut [Lanes],
}

/// Gives `visit` each place in `wanted`, with the place of that row in the column of the first.
#[inline(always)]
fn for_places(pattern: &Pattern, wanted: &[u32], mut visit: impl FnMut(usize, usize)) {
    let column = wanted[0] as usize;
    let held = &pattern.rows[pattern.column(column)];
    if held.len() == wanted.len() {
        for at in 0..wanted.len() {
            visit(at, at);
        }
    } else if column + held.len() == pattern.size() {
        for (at, &row) in wanted.iter().enumerate() {
            visit(at, row as usize - column);
        }
    } else {
        let mut place = 0;
        for (at, row) in wanted.iter().enumerate() {
            if held[place] != *row {
                place += held[place..].partition_point(|it| it < row);
            }
            visit(at, place);
            place += 1;
        }
    }
}

impl<'a> Cholesky<'a> {
    /// Factors the lower triangle in `values`. A lane that is not positive definite gets NaN.
    pub(super) fn new(pattern: &'a Pattern, values: &'a mut [Lanes]) -> Self {
        dispatch!(Level::new(), simd => factor(simd, pattern, values));
        Self { pattern, values }
    }

    /// A column's reciprocal diagonal, and its further entries with their rows.
    #[inline(always)]
    pub(super) fn column(&self, column: usize) -> (Lanes, impl Iterator<Item = (&Lanes, &u32)>) {
        let entries = self.pattern.column(column);
        let below = entries.start + 1..entries.end;
        (
            self.values[entries.start],
            self.values[below.clone()].iter().zip(&self.pattern.rows[below]),
        )
    }

    /// ln |L⁻¹|.
    pub(super) fn log_inverse_determinant(&self) -> Lanes {
        self.log_inverse_determinant_of(self.pattern.size())
    }

    /// The same for so many of the first columns.
    pub(super) fn log_inverse_determinant_of(&self, size: usize) -> Lanes {
        let mut total = ZERO;
        dispatch!(Level::new(), simd => for first in (0..size).step_by(MULTIPLIED) {
            let mut product = simd.all(1.0);
            for column in first..size.min(first + MULTIPLIED) {
                product *= simd.load(self.values[self.pattern.diagonal(column)]);
            }
            total = add(total, at_lanes(ln, product.to_array()));
        });
        total
    }

    /// Replaces x by L⁻¹·x.
    pub(super) fn solve(&self, x: &mut [Lanes]) {
        dispatch!(Level::new(), simd => for column in 0..x.len() {
            let (inverse, below) = self.column(column);
            let value = simd.load(x[column]) * simd.load(inverse);
            x[column] = value.to_array();
            for (entry, &row) in below {
                simd.add_product(&mut x[row as usize], *entry, -value);
            }
        });
    }

    /// Replaces x by L⁻ᵀ·x.
    pub(super) fn solve_transposed(&self, x: &mut [Lanes]) {
        dispatch!(Level::new(), simd => for column in (0..x.len()).rev() {
            let ((inverse, below), mut value) = (self.column(column), simd.load(x[column]));
            for (entry, &row) in below {
                value -= simd.load(*entry) * simd.load(x[row as usize]);
            }
            x[column] = (value * simd.load(inverse)).to_array();
        });
    }

    /// Replaces x by L·x.
    pub(super) fn multiply(&self, x: &mut [Lanes]) {
        for column in (0..x.len()).rev() {
            let ((inverse, below), value) = (self.column(column), x[column]);
            below.for_each(|(entry, &row)| add_product(&mut x[row as usize], *entry, value));
            x[column] = std::array::from_fn(|lane| value[lane] / inverse[lane]);
        }
    }

    /// Replaces x by Lᵀ·x.
    pub(super) fn multiply_transposed(&self, x: &mut [Lanes]) {
        dispatch!(Level::new(), simd => for column in 0..x.len() {
            let (inverse, below) = self.column(column);
            let mut value = simd.load(x[column]) / simd.load(inverse);
            for (entry, &row) in below {
                value = simd.load(*entry).mul_add(simd.load(x[row as usize]), value);
            }
            x[column] = value.to_array();
        });
    }

    /// Writes the derivatives of a function in the entries of the factored triangle, by running the factorization
    /// backwards (Smith, J. Comput. Graph. Stat. 4, 1995).
    ///
    /// The function is ln |L⁻¹| plus a part whose derivative in L is minus the sum of a·bᵀ over the `pairs`. With no
    /// pairs, the result is minus the inverse of the matrix, with its diagonal halved.
    pub(super) fn differentiate<const N: usize>(
        &self,
        pairs: [[&[Lanes]; 2]; N],
        out: &mut [Lanes],
    ) {
        dispatch!(Level::new(), simd => differentiate(simd, self, pairs, out));
    }
}

#[inline(always)]
fn factor<S: Simd>(simd: S, pattern: &Pattern, values: &mut [Lanes]) {
    for column in 0..pattern.size() {
        let entries = pattern.column(column);
        let (own, later) = values[entries.start..].split_at_mut(entries.len());
        let inverse = simd.all(1.0) / simd.load(own[0]).sqrt();
        own[0] = inverse.to_array();
        for entry in &mut own[1..] {
            *entry = (simd.load(*entry) * inverse).to_array();
        }
        for from in 1..own.len() {
            let (rows, own) = (&pattern.rows[entries.start + from..entries.end], &own[from..]);
            let (factor, target) = (
                -simd.load(own[0]),
                &mut later[pattern.diagonal(rows[0] as usize) - entries.end..],
            );
            for_places(
                pattern,
                rows,
                #[inline(always)]
                |at, place| simd.add_product(&mut target[place], own[at], factor),
            );
        }
    }
}

#[inline(always)]
fn differentiate<S: Simd, const N: usize>(
    simd: S,
    Cholesky { pattern, values }: &Cholesky<'_>,
    pairs: [[&[Lanes]; 2]; N],
    out: &mut [Lanes],
) {
    for column in (0..pattern.size()).rev() {
        let entries = pattern.column(column);
        let (rows, own) = (&pattern.rows[entries.clone()], &values[entries.clone()]);
        let (slopes, later) = out[entries.start..].split_at_mut(entries.len());
        for (slope, &row) in slopes.iter_mut().zip(rows) {
            let mut sum = simd.all(0.0);
            for [a, b] in &pairs {
                sum -= simd.load(a[row as usize]) * simd.load(b[column]);
            }
            *slope = sum.to_array();
        }
        let inverse = simd.load(own[0]);
        let mut of_diagonal = inverse - simd.load(slopes[0]);
        for from in 1..own.len() {
            let (factor, source) = (
                simd.load(own[from]),
                &later[pattern.diagonal(rows[from] as usize) - entries.end..],
            );
            let (rest, own_rest, mut sum) = (&mut slopes[from..], &own[from..], simd.all(0.0));
            for_places(
                pattern,
                &rows[from..],
                #[inline(always)]
                |at, place| {
                    simd.add_product(&mut rest[at], source[place], -factor);
                    sum += simd.load(source[place]) * simd.load(own_rest[at]);
                },
            );
            let slope = (simd.load(rest[0]) - sum) * inverse;
            rest[0] = slope.to_array();
            of_diagonal = slope.mul_add(factor, of_diagonal);
        }
        slopes[0] = (of_diagonal * inverse * -0.5).to_array();
    }
}
