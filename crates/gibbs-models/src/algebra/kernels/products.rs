//! A·x and Aᵀ·x, for a matrix of numbers and a vector in each lane.

use fearless_simd::{f64x8, prelude::*};

use super::layout::Rows;
use crate::{LANES, Lanes};

/// Twelve registers of sums under AVX2, which leaves four for the operands.
const TILE: usize = 6;

#[inline(always)]
pub(super) fn multiply<S: Simd>(simd: S, rows: Rows<'_>, vector: &[Lanes], out: &mut [Lanes]) {
    let (tiles, rest) = out.as_chunks_mut::<TILE>();
    let (pairs, last) = rest.as_chunks_mut::<2>();
    let mut unread = rows.values;
    for out in tiles {
        multiply_tile(simd, &mut unread, rows.stride, vector, out);
    }
    for out in pairs {
        multiply_tile(simd, &mut unread, rows.stride, vector, out);
    }
    for out in last {
        multiply_tile(simd, &mut unread, rows.stride, vector, std::array::from_mut(out));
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
    rows: Rows<'_>,
    vector: &[Lanes],
    sum: &mut [Lanes],
) {
    let mut first = 0;
    while first < sum.len() {
        let out = &mut sum[first..];
        // Under four columns, a tile waits on its own sums, so the last two share what is left.
        first += match out.len() {
            1 => add_transposed_tile::<_, 1>(simd, rows, first, vector, out),
            2 => add_transposed_tile::<_, 2>(simd, rows, first, vector, out),
            3 => add_transposed_tile::<_, 3>(simd, rows, first, vector, out),
            4 | 7 | 8 => add_transposed_tile::<_, 4>(simd, rows, first, vector, out),
            5 | 9 | 10 => add_transposed_tile::<_, 5>(simd, rows, first, vector, out),
            _ => add_transposed_tile::<_, TILE>(simd, rows, first, vector, out),
        };
    }
}

/// Returns N.
#[inline(always)]
fn add_transposed_tile<S: Simd, const N: usize>(
    simd: S,
    rows: Rows<'_>,
    first: usize,
    vector: &[Lanes],
    out: &mut [Lanes],
) -> usize {
    let mut sums = [f64x8::splat(simd, 0.0); N];
    for (row, lanes) in rows.values.chunks_exact(rows.stride).zip(vector) {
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

#[inline(always)]
pub(super) fn multiply_sparse<S: Simd>(
    simd: S,
    rows: Rows<'_>,
    vector: &[Lanes],
    out: &mut [Lanes],
) {
    out.fill([0.0; LANES]);
    for (entries, lanes) in rows.nonzeros.iter().zip(vector) {
        let lanes = f64x8::load_array_ref(simd, lanes);
        for &(row, value) in entries {
            lanes.mul_add(value, f64x8::load_array_ref(simd, &out[row])).store_array(&mut out[row]);
        }
    }
}

#[inline(always)]
pub(super) fn add_transposed_sparse<S: Simd>(
    simd: S,
    rows: Rows<'_>,
    vector: &[Lanes],
    sum: &mut [Lanes],
) {
    for (entries, out) in rows.nonzeros.iter().zip(sum) {
        let mut sums = [f64x8::splat(simd, 0.0); 4];
        let (groups, rest) = entries.as_chunks::<4>();
        for group in groups {
            for k in 0..4 {
                sums[k] =
                    f64x8::load_array_ref(simd, &vector[group[k].0]).mul_add(group[k].1, sums[k]);
            }
        }
        let mut total = f64x8::load_array_ref(simd, out);
        for &(row, value) in rest {
            total = f64x8::load_array_ref(simd, &vector[row]).mul_add(value, total);
        }
        (total + (sums[0] + sums[1]) + (sums[2] + sums[3])).store_array(out);
    }
}
