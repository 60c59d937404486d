//! The sparse Cholesky factor of a different matrix in each lane, and its derivative.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes};
use inverse_cdf::elementary::ln;

use super::pattern::Pattern;
use crate::algebra::{ONE, ZERO, add, add_product, scaled, subtract_product, times, vectorized};

/// So many diagonal entries share a logarithm. Their product is finite while each is within 1e±70.
const MULTIPLIED: usize = 4;
const LOGGED_AT_ONCE: usize = 16;

/// The factor L. Its diagonal is held as reciprocals.
#[derive(Clone, Copy)]
pub(super) struct Cholesky<'a> {
    pattern: &'a Pattern,
    values: &'a [Lanes],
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
        vectorized(
            #[inline(always)]
            || {
                for column in 0..pattern.size() {
                    let entries = pattern.column(column);
                    let (own, later) = values[entries.start..].split_at_mut(entries.len());
                    let inverse: Lanes = from_fn(|lane| 1.0 / own[0][lane].sqrt());
                    own[0] = inverse;
                    for entry in &mut own[1..] {
                        *entry = times(*entry, inverse);
                    }
                    for from in 1..own.len() {
                        let (rows, own) =
                            (&pattern.rows[entries.start + from..entries.end], &own[from..]);
                        let (factor, target) = (
                            own[0],
                            &mut later[pattern.diagonal(rows[0] as usize) - entries.end..],
                        );
                        for_places(
                            pattern,
                            rows,
                            #[inline(always)]
                            |at, place| subtract_product(&mut target[place], own[at], factor),
                        );
                    }
                }
            },
        );
        Self { pattern, values }
    }

    /// A column's reciprocal diagonal, and its further entries with their rows.
    #[inline(always)]
    fn column(
        &self,
        column: usize,
    ) -> (Lanes, impl Iterator<Item = (&'a Lanes, &'a u32)> + use<'a>) {
        let entries = self.pattern.column(column);
        let below = entries.start + 1..entries.end;
        (
            self.values[entries.start],
            self.values[below.clone()].iter().zip(&self.pattern.rows[below]),
        )
    }

    /// ln |L⁻¹|.
    pub(super) fn log_inverse_determinant(&self) -> Lanes {
        vectorized(
            #[inline(always)]
            || {
                let (mut total, size) = (ZERO, self.pattern.size());
                for first in (0..size).step_by(MULTIPLIED * LOGGED_AT_ONCE) {
                    let count = (size - first).min(MULTIPLIED * LOGGED_AT_ONCE);
                    let (mut products, mut logs, used) =
                        ([ONE; LOGGED_AT_ONCE], [ZERO; LOGGED_AT_ONCE], count.div_ceil(MULTIPLIED));
                    for at in 0..count {
                        products[at / MULTIPLIED] = times(
                            products[at / MULTIPLIED],
                            self.values[self.pattern.diagonal(first + at)],
                        );
                    }
                    if ln(products[..used].as_flattened(), logs[..used].as_flattened_mut()).is_err()
                    {
                        return [f64::NAN; LANES];
                    }
                    for log in &logs[..used] {
                        total = add(total, *log);
                    }
                }
                total
            },
        )
    }

    /// Replaces x by L⁻¹·x.
    pub(super) fn solve(&self, x: &mut [Lanes]) {
        vectorized(
            #[inline(always)]
            || {
                for column in 0..x.len() {
                    let (inverse, below) = self.column(column);
                    let value = times(x[column], inverse);
                    x[column] = value;
                    for (entry, &row) in below {
                        subtract_product(&mut x[row as usize], *entry, value);
                    }
                }
            },
        );
    }

    /// Replaces x by L⁻ᵀ·x.
    pub(super) fn solve_transposed(&self, x: &mut [Lanes]) {
        vectorized(
            #[inline(always)]
            || {
                for column in (0..x.len()).rev() {
                    let ((inverse, below), mut value) = (self.column(column), x[column]);
                    for (entry, &row) in below {
                        subtract_product(&mut value, *entry, x[row as usize]);
                    }
                    x[column] = times(value, inverse);
                }
            },
        );
    }

    /// Replaces x by L·x.
    pub(super) fn multiply(&self, x: &mut [Lanes]) {
        for column in (0..x.len()).rev() {
            let ((inverse, below), value) = (self.column(column), x[column]);
            below.for_each(|(entry, &row)| add_product(&mut x[row as usize], *entry, value));
            x[column] = from_fn(|lane| value[lane] / inverse[lane]);
        }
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
        let pattern = self.pattern;
        vectorized(
            #[inline(always)]
            || {
                for column in (0..pattern.size()).rev() {
                    let entries = pattern.column(column);
                    let (rows, own) =
                        (&pattern.rows[entries.clone()], &self.values[entries.clone()]);
                    let (slopes, later) = out[entries.start..].split_at_mut(entries.len());
                    for (slope, &row) in slopes.iter_mut().zip(rows) {
                        *slope = ZERO;
                        for [a, b] in pairs {
                            subtract_product(slope, a[row as usize], b[column]);
                        }
                    }
                    let mut of_diagonal: Lanes = from_fn(|lane| own[0][lane] - slopes[0][lane]);
                    for from in 1..own.len() {
                        let (factor, source) = (
                            own[from],
                            &later[pattern.diagonal(rows[from] as usize) - entries.end..],
                        );
                        let (rest, own_rest, mut sum) = (&mut slopes[from..], &own[from..], ZERO);
                        for_places(
                            pattern,
                            &rows[from..],
                            #[inline(always)]
                            |at, place| {
                                subtract_product(&mut rest[at], source[place], factor);
                                add_product(&mut sum, source[place], own_rest[at]);
                            },
                        );
                        rest[0] = from_fn(|lane| (rest[0][lane] - sum[lane]) * own[0][lane]);
                        add_product(&mut of_diagonal, rest[0], factor);
                    }
                    slopes[0] = times(of_diagonal, scaled(own[0], -0.5));
                }
            },
        );
    }
}
