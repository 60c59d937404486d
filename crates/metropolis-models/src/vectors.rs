//! Lanes as vector registers. Left to itself, the compiler vectorizes loops over the effects across those, with gathers.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};
use gibbs_models::Lanes;

pub(crate) trait Vectors: Simd {
    #[inline(always)]
    fn load(self, lanes: Lanes) -> f64x8<Self> {
        f64x8::load_array(self, lanes)
    }

    #[inline(always)]
    fn all(self, value: f64) -> f64x8<Self> {
        f64x8::splat(self, value)
    }

    #[inline(always)]
    fn add_to(self, sum: &mut Lanes, term: f64x8<Self>) {
        *sum = (self.load(*sum) + term).to_array();
    }

    #[inline(always)]
    fn add_product(self, sum: &mut Lanes, a: Lanes, b: f64x8<Self>) {
        *sum = self.load(a).mul_add(b, self.load(*sum)).to_array();
    }

    #[inline(always)]
    fn dot(self, a: &[Lanes], b: &[Lanes]) -> f64x8<Self> {
        let mut sum = self.all(0.0);
        for (a, b) in a.iter().zip(b) {
            sum = self.load(*a).mul_add(self.load(*b), sum);
        }
        sum
    }
}

impl<S: Simd> Vectors for S {}

pub(crate) fn dot(a: &[Lanes], b: &[Lanes]) -> Lanes {
    dispatch!(Level::new(), simd => simd.dot(a, b).to_array())
}

/// Adds `factor` times `terms` to `sums`.
pub(crate) fn add_multiple(sums: &mut [Lanes], terms: &[Lanes], factor: Lanes) {
    dispatch!(Level::new(), simd => for (sum, term) in sums.iter_mut().zip(terms) {
        simd.add_product(sum, *term, simd.load(factor));
    });
}

pub(crate) fn multiply(values: &mut [Lanes], factor: Lanes) {
    dispatch!(Level::new(), simd => for value in values {
        *value = (simd.load(*value) * simd.load(factor)).to_array();
    });
}

/// Writes each value to all lanes.
pub(crate) fn spread(values: &[f64], out: &mut [Lanes]) {
    dispatch!(Level::new(), simd => for (out, &value) in out.iter_mut().zip(values) {
        *out = simd.all(value).to_array();
    });
}
