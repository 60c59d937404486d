//! Whole numbers of logistic trials at one margin, whose likelihood needs no logarithm of its own.

use fearless_simd::{f64x8, prelude::*};

use crate::vectors::Vectors;

/// Rows with more trials take their own logarithms. A chunk's product of denominators stays finite.
const MOST_TRIALS: f64 = 7.0;

/// The weights of the successes and of the failures at one margin.
pub(super) type Outcomes = [f64; 2];

/// Whether the margins of one row have whole numbers of trials, and few enough for its share to be a fraction.
pub(super) fn are_few(margins: impl Iterator<Item = Outcomes> + Clone) -> bool {
    let trials = margins.map(|[successes, failures]| successes + failures);
    trials.clone().all(|it| it >= 1.0 && it.fract() == 0.0) && trials.sum::<f64>() <= MOST_TRIALS
}

/// A logistic margin's log likelihood is this, less the logarithm of its [`denominator`].
#[inline(always)]
pub(super) fn linear_part<S: Simd>(
    simd: S,
    margin: f64x8<S>,
    [successes, failures]: Outcomes,
) -> f64x8<S> {
    let zero = simd.all(0.0);
    margin.min(zero) * successes - margin.max(zero) * failures
}

/// `odds` are those of the less likely outcome.
#[inline(always)]
pub(super) fn denominator<S: Simd>(odds: f64x8<S>, [successes, failures]: Outcomes) -> f64x8<S> {
    let factor = odds + 1.0;
    let mut product = factor;
    let mut left = successes + failures;
    while left > 1.0 {
        product *= factor;
        left -= 1.0;
    }
    product
}
