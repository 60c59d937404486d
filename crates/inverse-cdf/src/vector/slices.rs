//! Applies the vector kernels to slices of equal length.
//!
//! A kernel covers the common arguments and leaves NaN in any other lane, which the scalar
//! function then fills in.

use fearless_simd::{Level, dispatch, prelude::*};

use super::group::{self, Group, MAX_LANES, fill_gaps};
use super::kernels::{self, only_where, score};
use super::proposal::{exponential_share as share_kernel, quantile as proposal_kernel};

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
        |[u]| crate::scalar::normal::quantile(u),
    ));
}

pub(crate) fn normal_cdf(level: Level, values: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [values],
        out,
        #[inline(always)]
        |[x]| kernels::normal_cdf(simd, x),
        |[x]| crate::scalar::normal::cdf(x),
    ));
}

pub(crate) fn normal_slope(level: Level, values: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [values],
        out,
        #[inline(always)]
        |[x]| kernels::normal_slope(simd, x),
        |[x]| crate::scalar::normal::log_cdf_slope(x),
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
        |[x]| crate::scalar::logistic::cdf(sign * x),
    ));
}

pub(crate) fn exp(level: Level, values: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [values],
        out,
        #[inline(always)]
        |[x]| each!(i => only_where(simd, x[i].abs().simd_lt(700.0), kernels::exp(simd, x[i]))),
        |[x]| x.exp(),
    ));
}

pub(crate) fn ln(level: Level, values: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [values],
        out,
        #[inline(always)]
        |[x]| each!(i => kernels::checked_ln(simd, x[i])),
        |[x]| x.ln(),
    ));
}

pub(crate) fn ln_1p(level: Level, values: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [values],
        out,
        #[inline(always)]
        |[x]| each!(i => {
            // The second term puts back what rounding took from the sum.
            let sum = x[i] + 1.0;
            kernels::checked_ln(simd, sum) + (x[i] - (sum - 1.0)) / sum
        }),
        |[x]| x.ln_1p(),
    ));
}

pub(crate) fn positive_normal(level: Level, means: &[f64], uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [means, uniforms],
        out,
        #[inline(always)]
        |[mean, u]| kernels::positive_normal(simd, mean, u),
        |[mean, u]| crate::scalar::positive_normal::quantile(mean, u),
    ));
}

pub(crate) fn gamma(level: Level, shape: f64, series: &[f64], uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [uniforms],
        out,
        #[inline(always)]
        |[u]| kernels::gamma(simd, shape, series, score(simd, u)),
        |[u]| crate::scalar::gamma::quantile(shape, u),
    ));
}

pub(crate) fn polya_gamma(level: Level, tilts: &[f64], uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [tilts, uniforms],
        out,
        #[inline(always)]
        |[tilt, u]| kernels::polya_gamma(simd, tilt, score(simd, u)),
        |[tilt, u]| crate::scalar::polya_gamma::quantile(tilt, u),
    ));
}

pub(crate) fn proposal(level: Level, tilts: &[f64], uniforms: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [tilts, uniforms],
        out,
        #[inline(always)]
        |[tilt, u]| proposal_kernel(simd, tilt, u),
        |[tilt, u]| crate::scalar::polya_gamma_proposal::quantile(tilt, u),
    ));
}

pub(crate) fn exponential_share(level: Level, tilts: &[f64], out: &mut [f64]) {
    dispatch!(level, simd => map(
        simd,
        [tilts],
        out,
        #[inline(always)]
        |[tilt]| share_kernel(simd, tilt),
        |[tilt]| crate::scalar::polya_gamma_proposal::exponential_share(tilt),
    ));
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
