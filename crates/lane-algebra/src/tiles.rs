//! Each kernel keeps a tile of sums in registers, enough of them to hide a multiply-add's latency.

use fearless_simd::{f64x8, prelude::*};

type Lanes = [f64; 8];

/// Twelve registers of sums under AVX2, which leaves four for the operands.
const TILE: usize = 6;

#[inline(always)]
pub(super) fn multiply<S: Simd>(
    simd: S,
    values: &[f64],
    stride: usize,
    vector: &[Lanes],
    out: &mut [Lanes],
) {
    let (tiles, rest) = out.as_chunks_mut::<TILE>();
    let (pairs, last) = rest.as_chunks_mut::<2>();
    let mut unread = values;
    for out in tiles {
        multiply_tile(simd, &mut unread, stride, vector, out);
    }
    for out in pairs {
        multiply_tile(simd, &mut unread, stride, vector, out);
    }
    for out in last {
        multiply_tile(simd, &mut unread, stride, vector, std::array::from_mut(out));
    }
}

#[inline(always)]
fn multiply_tile<S: Simd, const N: usize>(
    simd: S,
    unread: &mut &[f64],
    stride: usize,
    vector: &[Lanes],
    out: &mut [Lanes; N],
) {
    let mut rows = [&unread[..0]; N];
    for row in &mut rows {
        (*row, *unread) = (&unread[..vector.len()], &unread[stride..]);
    }
    let mut sums = [f64x8::splat(simd, 0.0); N];
    for column in 0..vector.len() {
        let lanes = f64x8::load_array_ref(simd, &vector[column]);
        for k in 0..N {
            sums[k] = lanes.mul_add(rows[k][column], sums[k]);
        }
    }
    for k in 0..N {
        sums[k].store_array(&mut out[k]);
    }
}

#[inline(always)]
pub(super) fn add_transposed<S: Simd>(
    simd: S,
    values: &[f64],
    stride: usize,
    vector: &[Lanes],
    sum: &mut [Lanes],
) {
    let mut first = 0;
    while first < sum.len() {
        let out = &mut sum[first..];
        // Under four columns, a tile waits on its own sums, so the last two share what is left.
        first += match out.len() {
            1 => add_transposed_tile::<_, 1>(simd, values, stride, first, vector, out),
            2 => add_transposed_tile::<_, 2>(simd, values, stride, first, vector, out),
            3 => add_transposed_tile::<_, 3>(simd, values, stride, first, vector, out),
            4 | 7 | 8 => add_transposed_tile::<_, 4>(simd, values, stride, first, vector, out),
            5 | 9 | 10 => add_transposed_tile::<_, 5>(simd, values, stride, first, vector, out),
            _ => add_transposed_tile::<_, TILE>(simd, values, stride, first, vector, out),
        };
    }
}

/// Returns N.
#[inline(always)]
fn add_transposed_tile<S: Simd, const N: usize>(
    simd: S,
    values: &[f64],
    stride: usize,
    first: usize,
    vector: &[Lanes],
    out: &mut [Lanes],
) -> usize {
    let mut sums = [f64x8::splat(simd, 0.0); N];
    for (row, lanes) in values.chunks_exact(stride).zip(vector) {
        let (row, lanes) = (&row[first..first + N], f64x8::load_array_ref(simd, lanes));
        for k in 0..N {
            sums[k] = lanes.mul_add(row[k], sums[k]);
        }
    }
    for k in 0..N {
        (sums[k] + f64x8::load_array_ref(simd, &out[k])).store_array(&mut out[k]);
    }
    N
}
