//! A level's likelihood with its intercept integrated out, for any law and for the two that have a quicker way.
//!
//! Each function returns the log likelihood at the centre, which the weights of its walk are measured from. It replaces each
//! predictor by the mean of its slope under those weights.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use gibbs_models::Lanes;
use inverse_cdf::elementary::exp;

use super::buffers::{Buffers, apply};
use super::trials::{Outcomes, denominator, linear_part};
use super::walk::{BLOCK, Side, Walk};
use crate::algebra::{ONE, ZERO, add, at_lanes, subtract};
use crate::arena::Arena;
use crate::regression::predictors::CHUNK_ROWS;
use crate::vectors::{Vectors, add_multiple, multiply};

/// The most trials in a level whose logistic likelihood is taken as a polynomial.
pub(super) const MOST_DEGREE: usize = 32;
/// What a logistic level takes of an arena, which is the most that any does beside its rows.
pub(crate) const WORK_LEN: usize =
    (MOST_DEGREE + 2) * (MOST_DEGREE + 8) + Buffers::LEN + CHUNK_ROWS;

/// The rows of one level, at the centre of its walk.
pub(crate) struct LevelRows<'a> {
    pub(crate) rows: Range<usize>,
    /// They lack their offsets.
    pub(crate) predictors: &'a mut [Lanes],
    pub(crate) own: &'a [Lanes],
    /// The mean slopes in `own` are added to these.
    pub(crate) own_slopes: &'a mut [Lanes],
}

/// `of_rows` is a likelihood's, for its own variables.
pub(super) fn of_any(
    level: LevelRows<'_>,
    walk: &mut Walk<'_>,
    mut arena: Arena<'_>,
    of_rows: impl Fn(usize, &mut [Lanes], &mut [Lanes], &mut Buffers<'_>) -> Lanes,
) -> Lanes {
    let LevelRows { rows, predictors, own_slopes, .. } = level;
    let mut buffers = Buffers::new(&mut arena);
    let at_node = arena.take(rows.len() + own_slopes.len());
    let sums = arena.zeros(at_node.len());
    let step = walk.grid.step;
    let mut at_centre = ZERO;
    dispatch!(Level::new(), simd => for side in [Side::Down, Side::Up] {
        walk.along(simd, side, simd.all(1.0), #[inline(always)] |number, density| {
            // A lane that has stopped stays at the centre, where its slopes are finite.
            let shift = density.simd_gt(simd.all(0.0)).select(simd.load(step) * number, simd.all(0.0));
            let (slopes, of_own) = at_node.split_at_mut(rows.len());
            for (out, predictor) in slopes.iter_mut().zip(&*predictors) {
                *out = (simd.load(*predictor) + shift).to_array();
            }
            of_own.fill(ZERO);
            let chunks = rows.clone().step_by(CHUNK_ROWS).zip(slopes.chunks_mut(CHUNK_ROWS));
            let level = chunks.map(|(first, chunk)| of_rows(first, chunk, of_own, &mut buffers)).fold(ZERO, add);
            if number == 0.0 {
                at_centre = level;
            }
            let weight = density * simd.load(at_lanes(exp, subtract(level, at_centre)));
            for (sum, slope) in sums.iter_mut().zip(&*at_node) {
                simd.add_product(sum, *slope, weight);
            }
            weight
        });
    });
    multiply(sums, walk.sums[0].map(f64::recip));
    predictors.copy_from_slice(&sums[..rows.len()]);
    add_multiple(own_slopes, &sums[rows.len()..], ONE);
    at_centre
}

/// Poisson rows depend on the intercept through their total `count` and their total `mean` at the centre. Returns the mean of
/// the factor by which the intercept changes that.
pub(super) fn of_counts(count: f64, mean: Lanes, walk: &mut Walk<'_>) -> Lanes {
    let grid = walk.grid;
    dispatch!(Level::new(), simd => {
        let mut sum = simd.all(0.0);
        for (side, direction) in [(Side::Down, -1.0), (Side::Up, 1.0)] {
            let growth = simd.load(grid.growths[side as usize]);
            // The factor less 1, which keeps its digits beside a huge count.
            let mut rise = if side == Side::Down { simd.all(0.0) } else { growth };
            let mut rises = [ZERO; BLOCK];
            let mut likelihoods = [ZERO; BLOCK];
            let mut used = BLOCK;
            walk.along(simd, side, simd.all(1.0), #[inline(always)] |number, density| {
                if used == BLOCK {
                    let mut logs = [ZERO; BLOCK];
                    for (ahead, (log, kept)) in logs.iter_mut().zip(&mut rises).enumerate() {
                        let shift = simd.load(grid.step) * (number + direction * ahead as f64);
                        *log = (shift * count - simd.load(mean) * rise).max(simd.all(-600.0)).to_array();
                        *kept = rise.to_array();
                        rise = (rise + growth.mul_add(rise, growth)).min(simd.all(1e100));
                    }
                    apply(exp, &logs, &mut likelihoods);
                    used = 0;
                }
                let weight = density * simd.load(likelihoods[used]);
                sum = weight.mul_add(simd.load(rises[used]), sum);
                used += 1;
                weight
            });
        }
        (sum / simd.load(walk.sums[0]) + 1.0).to_array()
    })
}

/// The number of a level's trials, if they are whole and few enough for [`of_trials`].
pub(super) fn degree(outcomes: &[Outcomes]) -> Option<usize> {
    let total: f64 = outcomes.as_flattened().iter().sum();
    let are_whole = outcomes
        .iter()
        .all(|&[a, b]| a + b >= 1.0 && a == f64::from(a as u8) && b == f64::from(b as u8));
    (are_whole && total <= MOST_DEGREE as f64).then_some(total as usize)
}

/// Of one node of [`of_trials`], in multiply-adds.
pub(super) fn node_cost(degree: usize) -> usize {
    20 + 4 * degree
}

/// Logistic trials at `margins` that rise with the intercept. With x the exponential of its shift, their likelihood is a power
/// of x over a polynomial, whose coefficients are the chances of each number of successes at the centre. So a node takes no
/// exponential, and one division.
pub(super) fn of_trials(
    margins: &mut [Lanes],
    outcomes: &[Outcomes],
    degree: usize,
    walk: &mut Walk<'_>,
    mut arena: Arena<'_>,
) -> Lanes {
    let odds = arena.take(margins.len());
    let chances = arena.take(2 * margins.len()).as_chunks_mut::<2>().0;
    // The polynomial after each trial, from none on.
    let polynomials = arena.take((degree + 1) * (degree + 2) / 2);
    let [reversed, moments, upper] = [(); 3].map(|()| arena.take(degree + 1));
    let start = |trials: usize| trials * (trials + 1) / 2;
    let successes = outcomes.iter().map(|it| it[0]).sum::<f64>() as usize;
    dispatch!(Level::new(), simd => {
        let arguments = &mut chances.as_flattened_mut()[..margins.len()];
        for (out, margin) in arguments.iter_mut().zip(&*margins) {
            *out = (-simd.load(*margin).abs()).to_array();
        }
        apply(exp, arguments, odds);
        let mut linear = simd.all(0.0);
        let mut product = simd.all(1.0);
        let mut trials = 0;
        polynomials[0] = ONE;
        for (((margin, odds), chances), &outcomes) in margins.iter().zip(&*odds).zip(&mut *chances).zip(outcomes) {
            let (margin, odds) = (simd.load(*margin), simd.load(*odds));
            linear += linear_part(simd, margin, outcomes);
            product *= denominator(odds, outcomes);
            let likelier = simd.all(1.0) / (odds + 1.0);
            let is_low = margin.simd_lt(simd.all(0.0));
            let failure = is_low.select(likelier, likelier * odds);
            let success = is_low.select(likelier * odds, likelier);
            *chances = [failure.to_array(), success.to_array()];
            for _ in 0..(outcomes[0] + outcomes[1]) as usize {
                let (before, after) = polynomials[start(trials)..].split_at_mut(trials + 1);
                let mut carried = simd.all(0.0);
                for (out, coefficient) in after.iter_mut().zip(&*before) {
                    *out = simd.load(*coefficient).mul_add(failure, carried).to_array();
                    carried = simd.load(*coefficient) * success;
                }
                trials += 1;
                after[trials] = carried.to_array();
            }
        }

        // Upwards the roles of success and failure are swapped, so that x never exceeds 1.
        let whole = &polynomials[start(degree)..];
        reversed.iter_mut().zip(whole.iter().rev()).for_each(|(out, it)| *out = *it);
        for (side, coefficients, power, moments) in [(Side::Down, whole, successes, &mut *moments), (Side::Up, reversed, degree - successes, upper)] {
            match degree {
                0..=1 => walk_polynomial::<_, 2>(simd, walk, side, coefficients, power, moments),
                2 => walk_polynomial::<_, 3>(simd, walk, side, coefficients, power, moments),
                3..=4 => walk_polynomial::<_, 5>(simd, walk, side, coefficients, power, moments),
                5..=7 => walk_polynomial::<_, 8>(simd, walk, side, coefficients, power, moments),
                8..=15 => walk_polynomial::<_, 16>(simd, walk, side, coefficients, power, moments),
                _ => walk_polynomial::<_, { MOST_DEGREE + 1 }>(simd, walk, side, coefficients, power, moments),
            }
        }
        let share = simd.all(1.0) / simd.load(walk.sums[0]);
        for (moment, other) in moments.iter_mut().zip(upper.iter().rev()) {
            *moment = ((simd.load(*moment) + simd.load(*other)) * share).to_array();
        }

        // Undoing the trials one by one gives each its mean chance of success.
        for ((margin, [failure, success]), outcomes) in margins.iter_mut().zip(&*chances).zip(outcomes).rev() {
            let mut slope = simd.all(outcomes[0]);
            for _ in 0..(outcomes[0] + outcomes[1]) as usize {
                trials -= 1;
                slope -= simd.load(*success) * simd.dot(&polynomials[start(trials)..][..=trials], &moments[1..]);
                for at in 0..=trials {
                    let of_success = simd.load(moments[at + 1]) * simd.load(*success);
                    moments[at] = simd.load(moments[at]).mul_add(simd.load(*failure), of_success).to_array();
                }
            }
            *margin = slope.to_array();
        }
        walk.divisor = product.to_array();
        linear.to_array()
    })
}

/// The likelihood is x to the `power` over the polynomial. Writes the sums of the weights times each power of x over it.
#[inline(always)]
fn walk_polynomial<S: Simd, const N: usize>(
    simd: S,
    walk: &mut Walk<'_>,
    side: Side,
    coefficients: &[Lanes],
    power: usize,
    moments: &mut [Lanes],
) {
    let mut padded: [f64x8<S>; N] = [simd.all(0.0); N];
    for (out, coefficient) in padded.iter_mut().zip(coefficients) {
        *out = simd.load(*coefficient);
    }
    padded[0] = padded[0].max(simd.all(1e-300));
    let fall = simd.load(walk.grid.growths[Side::Down as usize]) + 1.0;
    let mut tilt = simd.all(1.0);
    for _ in 0..power {
        tilt *= fall;
    }
    let mut x = if side == Side::Down { simd.all(1.0) } else { fall };
    let mut sums = [simd.all(0.0); N];
    walk.along(
        simd,
        side,
        tilt,
        #[inline(always)]
        |_, density| {
            let mut value = padded[N - 1];
            for at in (0..N - 1).rev() {
                value = value.mul_add(x, padded[at]);
            }
            let inverse = simd.all(1.0) / value;
            let weight = density * inverse;
            let mut term = weight * inverse;
            for sum in &mut sums {
                *sum += term;
                term *= x;
            }
            x *= fall;
            weight
        },
    );
    for (out, sum) in moments.iter_mut().zip(sums) {
        *out = sum.to_array();
    }
}
