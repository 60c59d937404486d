//! Sums of log CDFs, with their slopes.
//!
//! A sum of logarithms is the logarithm of a product, so many rows share one logarithm.

use std::f64::consts::LOG2_E;

use fearless_simd::{Level, dispatch, prelude::*};

use super::group::{self, Group, MAX_LANES};
use super::kernels::{LN_2_HIGH, LN_2_LOW, ROUNDER, ln, normal_tail, one_minus, rolled};
use crate::coefficients::EXP_SERIES;
use crate::scalar::normal::{self, LN_SQRT_2PI};

type Row = [f64; 8];

/// A product of this many CDFs neither overflows nor underflows.
const PRODUCT_ROWS: usize = 64;
/// Here both CDFs are exactly 1, so a row of it adds nothing.
const PADDING: f64 = 40.0;
/// Below this, the vector Φ loses its relative accuracy.
const NORMAL_LIMIT: f64 = -3.5;

pub(crate) fn logistic_sums(level: Level, rows: &mut [Row], weight: f64) -> Row {
    let mut sums = [0.0; 8];
    for rows in rows.chunks_mut(PRODUCT_ROWS) {
        dispatch!(level, simd => add_logistic(simd, rows, weight, &mut sums));
    }
    sums.map(|sum| weight * sum)
}

pub(crate) fn normal_sums(level: Level, rows: &mut [Row], weight: f64) -> Row {
    let mut sums = [0.0; 8];
    for rows in rows.chunks_mut(PRODUCT_ROWS) {
        dispatch!(level, simd => add_normal(simd, rows, weight, &mut sums));
    }
    sums.map(|sum| weight * sum)
}

/// ln F(x) = min(x, 0) − ln(1 + e^−|x|).
#[inline(always)]
fn add_logistic<S: Simd>(simd: S, rows: &mut [Row], weight: f64, sums: &mut Row) {
    let (zero, one) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 1.0));
    let (mut linear, mut product) = ([zero; 4], [one; 4]);
    each_group::<S>(
        rows,
        #[inline(always)]
        |values| {
            let x = group::load(simd, values);
            let odds = exp_of_minus(simd, each!(i => x[i].abs()));
            let slopes = each!(i => {
                let (total, is_negative) = (odds[i] + 1.0, x[i].simd_lt(0.0));
                product[i] *= total;
                // Unlike a minimum, this keeps NaN.
                linear[i] += x[i].simd_ge(0.0).select(zero, x[i]);
                is_negative.select(one, odds[i]) * weight / total
            });
            group::store::<S>(slopes, values);
        },
    );
    add_columns::<S>(each!(i => linear[i] - ln(simd, product[i])), sums);
}

#[inline(always)]
fn add_normal<S: Simd>(simd: S, rows: &mut [Row], weight: f64, sums: &mut Row) {
    let one = S::f64s::splat(simd, 1.0);
    let mut product = [one; 4];
    each_group::<S>(
        rows,
        #[inline(always)]
        |values| {
            let x = group::load(simd, values);
            let covered = each!(i => x[i].simd_ge(NORMAL_LIMIT));
            let tail = normal_tail(simd, x);
            let density = exp_of_minus(simd, each!(i => (x[i] * x[i]).mul_add(0.5, LN_SQRT_2PI)));
            let slopes = each!(i => {
                let mass = x[i].simd_gt(0.0).select(one_minus(simd, tail[i]), tail[i]);
                product[i] *= covered[i].select(mass, one);
                density[i] * weight / mass
            });
            group::store::<S>(slopes, values);
            if !((covered[0] & covered[1]) & (covered[2] & covered[3])).all_true() {
                add_far_tail(&group::to_array::<S>(x), weight, values, sums);
            }
        },
    );
    add_columns::<S>(each!(i => ln(simd, product[i])), sums);
}

#[cold]
#[inline(never)]
fn add_far_tail(values: &[f64], weight: f64, slopes: &mut [f64], sums: &mut Row) {
    for (at, (&x, slope)) in values.iter().zip(slopes).enumerate() {
        if x < NORMAL_LIMIT || x.is_nan() {
            let ratio = normal::mills_ratio(-x);
            sums[at % 8] += normal::log_density(x) + ratio.ln();
            *slope = weight / ratio;
        }
    }
}

/// A group holds whole rows under every instruction set. The last one is padded.
#[inline(always)]
fn each_group<S: Simd>(rows: &mut [Row], mut visit: impl FnMut(&mut [f64])) {
    let mut groups = rows.as_flattened_mut().chunks_exact_mut(group::lanes::<S>());
    for values in &mut groups {
        visit(values);
    }
    let rest = groups.into_remainder();
    if !rest.is_empty() {
        let mut padded = [PADDING; MAX_LANES];
        padded[..rest.len()].copy_from_slice(rest);
        visit(&mut padded[..group::lanes::<S>()]);
        rest.copy_from_slice(&padded[..rest.len()]);
    }
}

#[inline(always)]
fn add_columns<S: Simd>(terms: Group<S>, sums: &mut Row) {
    let terms = group::to_array::<S>(terms);
    for row in terms[..group::lanes::<S>()].as_chunks::<8>().0 {
        for column in 0..8 {
            sums[column] += row[column];
        }
    }
}

/// e⁻ˣ for x ≥ 0, but no less than e⁻⁷⁰⁰. Its series is shorter than Taylor's.
#[inline(always)]
fn exp_of_minus<S: Simd>(simd: S, x: Group<S>) -> Group<S> {
    let x = each!(i => x[i].min(700.0));
    let rounded = each!(i => x[i].mul_add(-LOG2_E, ROUNDER + 1023.0));
    let remainder = each!(i => {
        let exponent = rounded[i] - (ROUNDER + 1023.0);
        exponent.mul_add(-LN_2_LOW, exponent.mul_add(-LN_2_HIGH, -x[i]))
    });
    let mut sum = [S::f64s::splat(simd, EXP_SERIES[EXP_SERIES.len() - 1]); 4];
    for power in (0..rolled(EXP_SERIES.len() - 1)).rev() {
        sum = each!(i => sum[i].mul_add(remainder[i], EXP_SERIES[power]));
    }
    each!(i => sum[i] * S::f64s::from_bits(rounded[i].to_bits() << 52))
}
