//! The lower triangle of Aᵀ · diag(weights) · A, added to a square of the padded width.

use fearless_simd::{f64x8, prelude::*};

use super::layout::{DENSE_CHUNK_ROWS, GRAM_TILE, Rows};
use crate::{LANES, Lanes};

/// Works on one native vector of lanes at a time, so that a tile fits in sixteen registers.
#[inline(always)]
pub(super) fn add_dense<S: Simd>(simd: S, rows: Rows<'_>, weights: &[Lanes], gram: &mut [Lanes]) {
    let (zero, stride) = (S::f64s::splat(simd, 0.0), rows.stride);
    let mut weighted = [[zero; GRAM_TILE]; DENSE_CHUNK_ROWS];
    let weighted = &mut weighted[..weights.len()];
    for first_lane in (0..LANES).step_by(S::f64s::LEN) {
        let lanes = first_lane..first_lane + S::f64s::LEN;
        for top in (0..stride).step_by(GRAM_TILE) {
            for ((out, row), weight) in
                weighted.iter_mut().zip(rows.values.chunks_exact(stride)).zip(weights)
            {
                let weight = S::f64s::from_slice(simd, &weight[lanes.clone()]);
                for (out, &value) in out.iter_mut().zip(&row[top..top + GRAM_TILE]) {
                    *out = weight * value;
                }
            }
            for left in (0..=top).step_by(GRAM_TILE) {
                let mut sums = [[zero; GRAM_TILE]; GRAM_TILE];
                for (weighted, row) in weighted.iter().zip(rows.values.chunks_exact(stride)) {
                    for (j, &value) in row[left..left + GRAM_TILE].iter().enumerate() {
                        for i in 0..GRAM_TILE {
                            sums[i][j] = weighted[i].mul_add(value, sums[i][j]);
                        }
                    }
                }
                for (i, sums) in sums.iter().enumerate() {
                    for (sum, entry) in
                        sums.iter().zip(&mut gram[(top + i) * stride + left..][..GRAM_TILE])
                    {
                        let entry = &mut entry[lanes.clone()];
                        (*sum + S::f64s::from_slice(simd, entry)).store_slice(entry);
                    }
                }
            }
        }
    }
}

/// Row i of the result needs only the rows of A that are not zero in column i.
#[inline(always)]
pub(super) fn add_sparse<S: Simd>(simd: S, rows: Rows<'_>, weights: &[Lanes], gram: &mut [Lanes]) {
    for (column, out) in gram.chunks_exact_mut(rows.stride).take(rows.nonzeros.len()).enumerate() {
        let width = (column + 1).next_multiple_of(GRAM_TILE);
        let (tiles, rest) = out[..width].as_chunks_mut::<{ 2 * GRAM_TILE }>();
        for (index, tile) in tiles.iter_mut().enumerate() {
            add_sparse_tile(simd, rows, weights, column, 2 * GRAM_TILE * index, tile);
        }
        if let Some(tile) = rest.first_chunk_mut::<GRAM_TILE>() {
            add_sparse_tile(simd, rows, weights, column, width - GRAM_TILE, tile);
        }
    }
}

#[inline(always)]
fn add_sparse_tile<S: Simd, const N: usize>(
    simd: S,
    rows: Rows<'_>,
    weights: &[Lanes],
    column: usize,
    left: usize,
    out: &mut [Lanes; N],
) {
    let mut sums = [f64x8::splat(simd, 0.0); N];
    for &(index, value) in &rows.nonzeros[column] {
        let weighted = f64x8::load_array_ref(simd, &weights[index]) * value;
        let row = &rows.values[index * rows.stride + left..][..N];
        for k in 0..N {
            sums[k] = weighted.mul_add(row[k], sums[k]);
        }
    }
    for k in 0..N {
        (sums[k] + f64x8::load_array_ref(simd, &out[k])).store_array(&mut out[k]);
    }
}
