//! Applies the vector kernels to slices of equal length.
//!
//! A kernel covers the common arguments and leaves NaN in any other lane, which the scalar
//! function then fills in.

#[macro_use]
mod group;
mod kernels;
mod proposal;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, dispatch, prelude::*};

use self::group::{Group, MAX_LANES};
use crate::gamma::Gamma;

/// Fits in the score cover u from 2⁻⁵⁶ to the last double below 1.
pub(crate) const SCORE_LIMIT: f64 = 8.5;

pub(crate) fn best_level() -> Level {
    Level::new()
}

pub(crate) fn normal(level: Level, uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [uniforms],
        out,
        #[inline(always)]
        |[u]| kernels::central_score(simd, u),
        |[u]| crate::normal::quantile(u),
    ));
}

pub(crate) fn normal_cdf(level: Level, values: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [values],
        out,
        #[inline(always)]
        |[x]| kernels::normal_cdf(simd, x),
        |[x]| crate::normal::cdf(x),
    ));
}

pub(crate) fn normal_slope(level: Level, values: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [values],
        out,
        #[inline(always)]
        |[x]| kernels::normal_slope(simd, x),
        |[x]| crate::normal::log_cdf_slope(x),
    ));
}

/// The CDF at `sign` times each value.
pub(crate) fn logistic_cdf(level: Level, sign: f64, values: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [values],
        out,
        #[inline(always)]
        |[x]| kernels::logistic_cdf(simd, each!(i => x[i] * sign)),
        |[x]| crate::logistic::cdf(sign * x),
    ));
}

pub(crate) fn positive_normal(level: Level, means: &[f64], uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [means, uniforms],
        out,
        #[inline(always)]
        |[mean, u]| kernels::positive_normal(simd, mean, u),
        |[mean, u]| crate::positive_normal::quantile(mean, u),
    ));
}

pub(crate) fn gamma(level: Level, law: &Gamma, uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [uniforms],
        out,
        #[inline(always)]
        |[u]| kernels::gamma(simd, law.shape(), law.series(), score(simd, u)),
        |[u]| crate::gamma::quantile(law.shape(), u),
    ));
}

pub(crate) fn polya_gamma(level: Level, tilts: &[f64], uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [tilts, uniforms],
        out,
        #[inline(always)]
        |[tilt, u]| kernels::polya_gamma(simd, tilt, score(simd, u)),
        |[tilt, u]| crate::polya_gamma::quantile(tilt, u),
    ));
}

pub(crate) fn proposal(level: Level, tilts: &[f64], uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [tilts, uniforms],
        out,
        #[inline(always)]
        |[tilt, u]| proposal::quantile(simd, tilt, u),
        |[tilt, u]| crate::polya_gamma_proposal::quantile(tilt, u),
    ));
}

pub(crate) fn exponential_share(level: Level, tilts: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [tilts],
        out,
        #[inline(always)]
        |[tilt]| proposal::exponential_share(simd, tilt),
        |[tilt]| crate::polya_gamma_proposal::exponential_share(tilt),
    ));
}

/// Φ⁻¹(u) in every lane, the tails included.
#[inline(always)]
fn score<S: Simd>(simd: S, u: Group<S>) -> Group<S> {
    let central = kernels::central_score(simd, u);
    if !group::has_nan::<S>(central) {
        return central;
    }
    let mut scores = group::to_array::<S>(central);
    fill_gaps([&group::to_array::<S>(u)], &mut scores, &|[u]| crate::normal::quantile(u));
    group::load(simd, &scores)
}

#[inline(always)]
fn map<S: Simd, const N: usize>(
    simd: S,
    inputs: [&[f64]; N],
    out: &mut [f64],
    kernel: impl Fn([Group<S>; N]) -> Group<S>,
    scalar: impl Fn([f64; N]) -> f64,
) {
    let lanes = group::lanes::<S>();
    let mut padded = [0.5; MAX_LANES];
    for (index, out) in out.chunks_mut(lanes).enumerate() {
        let (start, is_whole) = (index * lanes, out.len() == lanes);
        let mut arguments = [each!(_i => S::f64s::splat(simd, 0.0)); N];
        for (argument, input) in arguments.iter_mut().zip(inputs) {
            let mut values = &input[start..];
            if !is_whole {
                padded[..out.len()].copy_from_slice(values);
                values = &padded;
            }
            *argument = group::load(simd, values);
        }
        let result = kernel(arguments);
        if is_whole {
            group::store::<S>(result, out);
        } else {
            out.copy_from_slice(&group::to_array::<S>(result)[..out.len()]);
        }
        if group::has_nan::<S>(result) {
            fill_gaps(inputs.map(|input| &input[start..]), out, &scalar);
        }
    }
}

#[cold]
#[inline(never)]
fn fill_gaps<const N: usize>(
    inputs: [&[f64]; N],
    out: &mut [f64],
    scalar: &impl Fn([f64; N]) -> f64,
) {
    for (lane, value) in out.iter_mut().enumerate() {
        if value.is_nan() {
            *value = scalar(inputs.map(|input| input[lane]));
        }
    }
}
