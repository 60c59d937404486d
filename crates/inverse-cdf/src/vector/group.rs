//! Four native vectors, worked on together.
//!
//! A polynomial is a chain of dependent multiply-adds. Interleaving independent chains is what
//! keeps the processor busy while each waits for its last result.

use fearless_simd::prelude::*;

pub(super) type Group<S> = [<S as Simd>::f64s; 4];

/// The lanes of a group under the widest instruction set.
pub(super) const MAX_LANES: usize = 32;

/// An array of the expression for each of the four members. Unlike a closure, it always inlines.
macro_rules! each {
    ($i:ident => $value:expr) => {
        [
            {
                let $i = 0_usize;
                $value
            },
            {
                let $i = 1_usize;
                $value
            },
            {
                let $i = 2_usize;
                $value
            },
            {
                let $i = 3_usize;
                $value
            },
        ]
    };
}

#[inline(always)]
pub(super) const fn lanes<S: Simd>() -> usize {
    4 * S::f64s::LEN
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, values: &[f64]) -> Group<S> {
    let (values, width) = (&values[..lanes::<S>()], S::f64s::LEN);
    each!(i => S::f64s::from_slice(simd, &values[i * width..][..width]))
}

#[inline(always)]
pub(super) fn store<S: Simd>(group: Group<S>, out: &mut [f64]) {
    let (out, width) = (&mut out[..lanes::<S>()], S::f64s::LEN);
    each!(i => group[i].store_slice(&mut out[i * width..][..width]));
}

/// The lanes in order, then zeros.
#[inline(always)]
pub(super) fn to_array<S: Simd>(group: Group<S>) -> [f64; MAX_LANES] {
    let mut values = [0.0; MAX_LANES];
    store::<S>(group, &mut values);
    values
}

#[inline(always)]
pub(super) fn has_nan<S: Simd>([a, b, c, d]: Group<S>) -> bool {
    ((a + b) + (c + d)).is_nan().any_true()
}

/// Replaces each NaN of `out` by the scalar function's value there.
#[cold]
#[inline(never)]
pub(super) fn fill_gaps<const N: usize>(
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
