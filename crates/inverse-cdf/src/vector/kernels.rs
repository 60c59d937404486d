//! The arithmetic. Each kernel gives NaN in the lanes that it does not cover.
//!
//! Everything here must inline into the dispatched function to get its instruction set.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::hint::black_box;

use fearless_simd::{f64x8, prelude::*};

use super::group::{self, Group, MAX_LANES};
use super::polya_gamma_table::{self as table, ORDER, SCORE_CELLS, SCORE_LIMIT, SPREAD_CELLS};
use crate::coefficients::{
    CDF_LIMIT, CDF_ROOT_DENOMINATOR, CDF_ROOT_NUMERATOR, CENTRAL_DENOMINATOR, CENTRAL_LIMIT,
    CENTRAL_NUMERATOR,
};
use crate::scalar::normal::LN_SQRT_2PI;
use crate::scalar::positive_normal::NEAR_ZERO;

/// Adding this rounds to an integer and leaves that integer in the low bits.
pub(super) const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// ln 2 in two parts, the first short enough that its multiples are exact.
pub(super) const LN_2_HIGH: f64 = 0.693_359_375;
pub(super) const LN_2_LOW: f64 = -2.121_944_400_546_905_8e-4;

/// Φ⁻¹(u), away from the tails.
#[inline(always)]
pub(super) fn central_score<S: Simd>(simd: S, u: Group<S>) -> Group<S> {
    let product = each!(i => u[i] * one_minus(simd, u[i]));
    let ratio = ratio(simd, &CENTRAL_NUMERATOR, &CENTRAL_DENOMINATOR, product);
    each!(i => only_where(simd, product[i].simd_ge(CENTRAL_LIMIT), u[i] - 0.5) * ratio[i])
}

/// Φ⁻¹(u) in every lane, the tails included.
#[inline(always)]
pub(super) fn score<S: Simd>(simd: S, u: Group<S>) -> Group<S> {
    let central = central_score(simd, u);
    if !group::has_nan::<S>(central) {
        return central;
    }
    let mut scores = group::to_array::<S>(central);
    group::fill_gaps([&group::to_array::<S>(u)], &mut scores, &|[u]| {
        crate::scalar::normal::quantile(u)
    });
    group::load(simd, &scores)
}

/// Φ(−|x|), to a relative 10⁻¹³ for |x| up to 3.5 and an absolute 10⁻¹⁶ beyond.
#[inline(always)]
pub(super) fn normal_tail<S: Simd>(simd: S, x: Group<S>) -> Group<S> {
    // The 16th root of the tail is nearly rational, and four squarings cost less than an `exp`.
    let distance = each!(i => x[i].abs().min(CDF_LIMIT));
    let mut tail = ratio(simd, &CDF_ROOT_NUMERATOR, &CDF_ROOT_DENOMINATOR, distance);
    for _ in 0..4 {
        tail = each!(i => tail[i] * tail[i]);
    }
    tail
}

/// Φ(x), where that has its full relative accuracy.
#[inline(always)]
pub(super) fn normal_cdf<S: Simd>(simd: S, x: Group<S>) -> Group<S> {
    let tail = normal_tail(simd, x);
    each!(i => {
        let mass = x[i].simd_gt(0.0).select(one_minus(simd, tail[i]), tail[i]);
        only_where(simd, x[i].simd_ge(-3.5), mass)
    })
}

/// φ(x) / Φ(x).
#[inline(always)]
pub(super) fn normal_slope<S: Simd>(simd: S, x: Group<S>) -> Group<S> {
    let mass = normal_cdf(simd, x);
    each!(i => {
        let density = exp(simd, (x[i] * x[i]).mul_add(-0.5, -LN_SQRT_2PI));
        only_where(simd, x[i].simd_le(37.0), density / mass[i])
    })
}

#[inline(always)]
pub(super) fn logistic_cdf<S: Simd>(simd: S, x: Group<S>) -> Group<S> {
    each!(i => only_where(simd, x[i].abs().simd_lt(700.0), (exp(simd, -x[i]) + 1.0).recip()))
}

#[inline(always)]
pub(super) fn positive_normal<S: Simd>(simd: S, mean: Group<S>, u: Group<S>) -> Group<S> {
    let tail = normal_tail(simd, mean);
    let mass = each!(i => mean[i].simd_gt(0.0).select(one_minus(simd, tail[i]), tail[i]));
    let score = central_score(simd, each!(i => one_minus(simd, u[i]) * mass[i]));
    each!(i => {
        let x = mean[i] - score[i];
        only_where(simd, x.simd_ge(NEAR_ZERO) & x.simd_lt(f64::INFINITY) & u[i].simd_gt(0.0), x)
    })
}

/// `shape` times the exponential of a Chebyshev series in the score, by Clenshaw's recurrence.
#[inline(always)]
pub(super) fn gamma<S: Simd>(simd: S, shape: f64, series: &[f64], score: Group<S>) -> Group<S> {
    let (&constant, terms) = series.split_first().unwrap_or((&f64::NAN, &[]));
    let x = each!(i => score[i] * (1.0 / SCORE_LIMIT));
    let mut current = each!(_i => S::f64s::splat(simd, 0.0));
    let mut previous = current;
    for &term in terms.iter().rev() {
        let next = each!(i => current[i].mul_add(x[i] + x[i], -previous[i] + term));
        (current, previous) = (next, current);
    }
    each!(i => {
        let value = exp(simd, current[i].mul_add(x[i], -previous[i] + constant));
        only_where(simd, score[i].abs().simd_le(SCORE_LIMIT), value * shape)
    })
}

#[inline(always)]
pub(super) fn polya_gamma<S: Simd>(simd: S, tilt: Group<S>, score: Group<S>) -> Group<S> {
    // Its square must not overflow.
    const TILT_LIMIT: f64 = 1e150;
    let covered =
        each!(i => tilt[i].abs().simd_le(TILT_LIMIT) & score[i].abs().simd_le(SCORE_LIMIT));
    let zero = S::f64s::splat(simd, 0.0);
    let spread_squared = each!(i => {
        let square = covered[i].select(tilt[i] * tilt[i], zero);
        square.mul_add(1.0 / table::TILT_SCALE_SQUARED, 1.0).sqrt().recip()
    });
    let spread = each!(i => locate::<S>(spread_squared[i].sqrt(), SPREAD_CELLS));
    let score = each!(i => {
        let position = covered[i].select(score[i], zero).mul_add(0.5 / SCORE_LIMIT, 0.5);
        locate::<S>(position, SCORE_CELLS)
    });
    let value = evaluate_cells(
        simd,
        each!(i => spread[i].0.mul_add(SCORE_CELLS as f64, score[i].0) + ROUNDER),
        each!(i => score[i].1),
        each!(i => spread[i].1),
    );
    each!(i => only_where(simd, covered[i], value[i] * spread_squared[i]))
}

/// Which of `cells` equal parts of [0, 1] holds `position`, and where in it, from −1 to 1.
#[inline(always)]
fn locate<S: Simd>(position: S::f64s, cells: usize) -> (S::f64s, S::f64s) {
    let scaled = position * cells as f64;
    let cell = scaled.floor().min((cells - 1) as f64);
    (cell, (scaled - cell).mul_add(2.0, -1.0))
}

/// Each lane has its own cell, so the vectors here run over coefficients instead of lanes.
#[inline(always)]
fn evaluate_cells<S: Simd>(
    simd: S,
    rounded_index: Group<S>,
    score: Group<S>,
    spread: Group<S>,
) -> Group<S> {
    let square = each!(i => spread[i] * spread[i]);
    let fourth = group::to_array::<S>(each!(i => square[i] * square[i]));
    let square = group::to_array::<S>(square);
    let (index, score) = (group::to_array::<S>(rounded_index), group::to_array::<S>(score));
    let (mut even, mut odd) = ([0.0; MAX_LANES], [0.0; MAX_LANES]);
    for first in (0..group::lanes::<S>()).step_by(4) {
        let rows = each!(i => &table::cell(index[first + i].to_bits() as u32 as usize).0);
        let x = each!(i => f64x8::splat(simd, score[first + i]));
        let mut sum = each!(i => f64x8::load_array_ref(simd, &rows[i][ORDER - 1]));
        for power in (0..rolled(ORDER - 1)).rev() {
            sum = each!(i => sum[i].mul_add(x[i], f64x8::load_array_ref(simd, &rows[i][power])));
        }
        each!(i => {
            let lane = first + i;
            let (low, high) = sum[i].split();
            let (low, high) = high.mul_add(fourth[lane], low).split();
            [even[lane], odd[lane]] = high.mul_add(square[lane], low).to_array();
        });
    }
    let (even, odd) = (group::load(simd, &even), group::load(simd, &odd));
    each!(i => odd[i].mul_add(spread[i], even[i]))
}

/// eˣ for |x| < 700.
#[inline(always)]
pub(super) fn exp<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    const TAYLOR: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut k = 1;
        while k < terms.len() {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };
    let rounded = x.mul_add(LOG2_E, ROUNDER);
    let exponent = rounded - ROUNDER;
    let remainder = exponent.mul_add(-LN_2_LOW, exponent.mul_add(-LN_2_HIGH, x));
    let mut sum = S::f64s::splat(simd, 0.0);
    for &term in TAYLOR.iter().rev() {
        sum = sum.mul_add(remainder, term);
    }
    // The power of two is built apart, so that NaN in `sum` survives.
    sum * S::f64s::from_bits((rounded.to_bits() + 1023) << 52)
}

/// ln x, for a positive x that is finite and not subnormal.
#[inline(always)]
pub(super) fn ln<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    // The exponent that leaves a mantissa from 1/√2 to √2, with its bias.
    let biased = (x.to_bits() + (1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
    let mantissa = S::f64s::from_bits(x.to_bits() - ((biased - 1023) << 52));
    let exponent = S::f64s::from_bits(biased + ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let tanh = (mantissa - 1.0) / (mantissa + 1.0);
    let (square, mut sum) = (tanh * tanh, S::f64s::splat(simd, 0.0));
    for term in (0..10).rev() {
        sum = sum.mul_add(square, 2.0 / f64::from(2 * term + 1));
    }
    exponent.mul_add(LN_2, sum * tanh)
}

#[inline(always)]
pub(super) fn checked_ln<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    only_where(simd, x.simd_ge(f64::MIN_POSITIVE) & x.simd_lt(1e300), ln(simd, x))
}

#[inline(always)]
fn ratio<S: Simd, const N: usize>(
    simd: S,
    numerator: &[f64; N],
    denominator: &[f64; N],
    x: Group<S>,
) -> Group<S> {
    let mut top = each!(_i => S::f64s::splat(simd, numerator[N - 1]));
    let mut bottom = each!(_i => S::f64s::splat(simd, denominator[N - 1]));
    for power in (0..rolled(N - 1)).rev() {
        top = each!(i => top[i].mul_add(x[i], numerator[power]));
        bottom = each!(i => bottom[i].mul_add(x[i], denominator[power]));
    }
    each!(i => top[i] / bottom[i])
}

/// Hides a loop's length. Unrolled, the chains get scheduled one after another, at half the speed.
#[inline(always)]
pub(super) fn rolled(length: usize) -> usize {
    black_box(length).min(length)
}

#[inline(always)]
pub(super) fn one_minus<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    S::f64s::splat(simd, 1.0) - x
}

#[inline(always)]
pub(super) fn only_where<S: Simd>(simd: S, covered: S::mask64s, value: S::f64s) -> S::f64s {
    covered.select(value, S::f64s::splat(simd, f64::NAN))
}
