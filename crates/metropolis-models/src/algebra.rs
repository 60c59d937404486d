//! Small operations on a vector in each lane.

use std::array::from_fn;

use fearless_simd::{Level, dispatch};
use gibbs_models::{LANES, Lanes};
use lane_algebra::Rows;
use nalgebra::{DMatrix, DVector};

pub(crate) const ZERO: Lanes = [0.0; LANES];
pub(crate) const ONE: Lanes = [1.0; LANES];

/// A matrix in the layout that the kernels take.
#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    values: Vec<f64>,
    width: usize,
}

impl Matrix {
    pub(crate) fn new(dense: &DMatrix<f64>) -> Self {
        Self { values: dense.transpose().as_slice().to_vec(), width: dense.ncols() }
    }

    /// `values` are one row after another.
    pub(crate) fn of_rows(values: Vec<f64>, width: usize) -> Self {
        Self { values, width }
    }

    pub(crate) fn rows(&self) -> Rows<'_> {
        Rows::new(&self.values, self.width)
    }
}

/// Runs `work` under the best instruction set, which lets the compiler vectorize what inlines into it.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    dispatch!(Level::new(), _simd => work())
}

pub(crate) fn zeros(length: usize) -> Vec<Lanes> {
    vec![ZERO; length]
}

#[inline(always)]
pub(crate) fn squared_length(vector: &[Lanes]) -> Lanes {
    vector.iter().fold(ZERO, |sum, x| from_fn(|lane| sum[lane] + x[lane] * x[lane]))
}

#[inline(always)]
pub(crate) fn add(a: Lanes, b: Lanes) -> Lanes {
    from_fn(|lane| a[lane] + b[lane])
}

#[inline(always)]
pub(crate) fn subtract(a: Lanes, b: Lanes) -> Lanes {
    from_fn(|lane| a[lane] - b[lane])
}

#[inline(always)]
pub(crate) fn times(a: Lanes, b: Lanes) -> Lanes {
    from_fn(|lane| a[lane] * b[lane])
}

#[inline(always)]
pub(crate) fn scaled(a: Lanes, factor: f64) -> Lanes {
    from_fn(|lane| a[lane] * factor)
}

#[inline(always)]
pub(crate) fn add_product(sum: &mut Lanes, a: Lanes, b: Lanes) {
    *sum = from_fn(|lane| sum[lane] + a[lane] * b[lane]);
}

#[inline(always)]
pub(crate) fn subtract_product(sum: &mut Lanes, a: Lanes, b: Lanes) {
    *sum = from_fn(|lane| sum[lane] - a[lane] * b[lane]);
}

/// Adds the same vector in every lane.
pub(crate) fn shift(vector: &mut [Lanes], by: &[f64]) {
    vector.iter_mut().zip(by).for_each(|(lanes, by)| *lanes = lanes.map(|value| value + by));
}

/// Copies the lanes that are `chosen`.
#[inline(always)]
pub(crate) fn copy_lanes(from: &[Lanes], chosen: [bool; LANES], to: &mut [Lanes]) {
    // Masks keep this free of branches, which chance would make unpredictable.
    let masks = chosen.map(|is_chosen| 0_u64.wrapping_sub(is_chosen.into()));
    for (to, from) in to.iter_mut().zip(from) {
        let bits =
            |lane: usize| from[lane].to_bits() & masks[lane] | to[lane].to_bits() & !masks[lane];
        *to = from_fn(|lane| f64::from_bits(bits(lane)));
    }
}

pub(crate) fn lane_of(vector: &[Lanes], lane: usize) -> DVector<f64> {
    DVector::from_iterator(vector.len(), vector.iter().map(|lanes| lanes[lane]))
}

pub(crate) fn mean(lanes: Lanes) -> f64 {
    lanes.iter().sum::<f64>() / LANES as f64
}

pub(crate) type SliceFunction = fn(&[f64], &mut [f64]) -> Result<(), inverse_cdf::Error>;

/// One of the vector functions of `inverse_cdf`, at one value in each lane.
pub(crate) fn at_lanes(function: SliceFunction, values: Lanes) -> Lanes {
    let mut out = values;
    function(&values, &mut out).map_or([f64::NAN; _], |()| out)
}
