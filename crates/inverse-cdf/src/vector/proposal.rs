//! The kernels of [`crate::polya_gamma_proposal`], in its notation.

use std::f64::consts::PI;

use fearless_simd::prelude::*;

use super::group::Group;
use super::kernels::{exp, ln, normal_tail, one_minus, only_where};
use crate::scalar::normal::LN_SQRT_2PI;
use crate::scalar::polya_gamma_proposal::{MASS_EXPONENT, SPLIT, SPLIT_ROOT};

/// Up to here [`normal_tail`] has a relative error below 10⁻⁹.
const MIRRORED_LIMIT: f64 = 5.5;
const Z_LIMIT: f64 = (MIRRORED_LIMIT - 1.0 / SPLIT_ROOT) / SPLIT_ROOT;

/// The two pieces under a group of tilts. The exponential's mass is NaN where z is too large.
struct Pieces<S: Simd> {
    z: Group<S>,
    /// e^(2z).
    weight: Group<S>,
    rate: Group<S>,
    exponential: Group<S>,
    total: Group<S>,
}

impl<S: Simd> Pieces<S> {
    #[inline(always)]
    fn new(simd: S, tilt: Group<S>) -> Self {
        let covered = each!(i => tilt[i].abs().simd_le(2.0 * Z_LIMIT));
        let z = each!(i => covered[i].select(tilt[i].abs() * 0.5, S::f64s::splat(simd, 0.0)));
        let weight = each!(i => exp(simd, z[i] + z[i]));
        let score = each!(i => z[i].mul_add(-SPLIT_ROOT, 1.0 / SPLIT_ROOT));
        let mirrored = each!(i => z[i].mul_add(SPLIT_ROOT, 1.0 / SPLIT_ROOT));
        let inverse_gaussian = inverse_gaussian_cdf(simd, weight, score, mirrored);
        let rate = each!(i => z[i].mul_add(z[i] + z[i], 0.5 * PI * PI));
        let exponential = each!(i => {
            let decay = exp(simd, score[i].mul_add(score[i] * -0.5, MASS_EXPONENT));
            only_where(simd, covered[i], decay * PI / rate[i])
        });
        let total = each!(i => inverse_gaussian[i] + exponential[i]);
        Self { z, weight, rate, exponential, total }
    }
}

#[inline(always)]
pub(super) fn exponential_share<S: Simd>(simd: S, tilt: Group<S>) -> Group<S> {
    let pieces = Pieces::new(simd, tilt);
    each!(i => pieces.exponential[i] / pieces.total[i])
}

#[inline(always)]
pub(super) fn quantile<S: Simd>(simd: S, tilt: Group<S>, u: Group<S>) -> Group<S> {
    let Pieces { z, weight, rate, exponential, total } = Pieces::new(simd, tilt);
    let survival = each!(i => one_minus(simd, u[i]) * total[i] / exponential[i]);
    let is_exponential = each!(i => survival[i].simd_lt(1.0));

    // Lanes of the exponential piece solve a harmless problem.
    let target = each!(i => is_exponential[i].select(S::f64s::splat(simd, 0.1), u[i] * total[i]));
    let mut score = super::kernels::score(simd, target);
    // The mirrored term acts like a shift of the score; this form of it is good to about 0.02.
    score = each!(i => {
        let spread = score[i].mul_add(score[i] * 2.26, z[i].mul_add(4.0, 3.5));
        spread.sqrt().recip() - score[i]
    });
    let mut step = score;
    for _ in 0..2 {
        step = halley_step(simd, z, weight, score, target);
        score = each!(i => score[i] + step[i]);
    }

    each!(i => {
        let mirrored = mirrored::<S>(z[i], score[i]);
        let is_solved = step[i].abs().simd_le(5e-5) & mirrored.simd_le(MIRRORED_LIMIT);
        let below = only_where(simd, is_solved, ((score[i] + mirrored) * (score[i] + mirrored)).recip());
        let above = only_where(simd, u[i].simd_lt(1.0), -ln(simd, survival[i]) / rate[i] + SPLIT);
        is_exponential[i].select(above, below)
    })
}

#[inline(always)]
fn halley_step<S: Simd>(
    simd: S,
    z: Group<S>,
    weight: Group<S>,
    score: Group<S>,
    target: Group<S>,
) -> Group<S> {
    let mirrored = each!(i => mirrored::<S>(z[i], score[i]));
    let cdf = inverse_gaussian_cdf(simd, weight, score, mirrored);
    each!(i => {
        let (a, inverse) = (score[i], mirrored[i].recip());
        let ratio = a * inverse;
        let density = exp(simd, a.mul_add(a * -0.5, -LN_SQRT_2PI)) * (ratio + 1.0);
        let curvature = one_minus(simd, ratio).mul_add(inverse, -a);
        let excess = cdf[i] - target[i];
        excess / (excess * 0.5).mul_add(curvature, density)
    })
}

#[inline(always)]
fn mirrored<S: Simd>(z: S::f64s, score: S::f64s) -> S::f64s {
    score.mul_add(score, z * 4.0).sqrt()
}

#[inline(always)]
fn inverse_gaussian_cdf<S: Simd>(
    simd: S,
    weight: Group<S>,
    score: Group<S>,
    mirrored: Group<S>,
) -> Group<S> {
    let (tail, mirrored_tail) = (normal_tail(simd, score), normal_tail(simd, mirrored));
    each!(i => {
        let main = score[i].simd_lt(0.0).select(one_minus(simd, tail[i]), tail[i]);
        weight[i].mul_add(mirrored_tail[i], main)
    })
}
