//! Cholesky factors, one for each lane, stored as lower triangles one row after another.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use super::layout::{padded, triangle};
use crate::{LANES, Lanes, SweepError};

/// Factors each lane's `gram` as L·Lᵀ into the triangle `factor`, and solves L·Lᵀ·x = `right`.
pub(crate) fn factor_and_solve(
    gram: &[Lanes],
    right: &[f64],
    factor: &mut [Lanes],
    x: &mut [Lanes],
) -> Result<(), SweepError> {
    dispatch!(Level::new(), simd => {
        let (size, stride) = (right.len(), padded(right.len()));
        // A column at a time, since the entries of one do not wait for each other.
        for j in 0..size {
            let row = &factor[triangle(j)..][..j];
            let [pivot, rest] =
                subtract_dots(simd, [gram[j * stride + j], [right[j]; LANES]], [row, x], row);
            if !pivot.simd_gt(0.0).all_true() {
                return Err(SweepError::NotPositiveDefinite { column: j });
            }
            let inverse = pivot.sqrt().recip();
            (factor[triangle(j) + j], x[j]) = (pivot.sqrt().to_array(), (rest * inverse).to_array());
            let first_of_tiles = j + 1 + (size - j - 1) % 4;
            for i in j + 1..first_of_tiles {
                fill_column::<_, 1>(simd, gram, stride, [i, j], inverse, factor);
            }
            for i in (first_of_tiles..size).step_by(4) {
                fill_column::<_, 4>(simd, gram, stride, [i, j], inverse, factor);
            }
        }
        Ok(())
    })?;
    solve_transposed(factor, x);
    Ok(())
}

/// x ← L⁻ᵀ·x, for each lane's lower triangle L.
pub(crate) fn solve_transposed(factor: &[Lanes], x: &mut [Lanes]) {
    dispatch!(Level::new(), simd => {
        for i in (0..x.len()).rev() {
            let row = &factor[triangle(i)..triangle(i + 1)];
            let solved = f64x8::load_array(simd, x[i]) / f64x8::load_array(simd, row[i]);
            x[i] = solved.to_array();
            for (x, entry) in x[..i].iter_mut().zip(row) {
                *x = (f64x8::load_array(simd, *x) - solved * f64x8::load_array(simd, *entry)).to_array();
            }
        }
    });
}

/// The number of systems that [`solved_squares`] takes at once.
pub(crate) const SOLVE_TILE: usize = 4;

/// ‖L⁻¹·right‖² for each lane's L and each of `rights`, which all start with `zeros` zeros.
pub(crate) fn solved_squares(
    factor: &[Lanes],
    rights: [&[f64]; SOLVE_TILE],
    zeros: usize,
    work: &mut [Lanes],
) -> [Lanes; SOLVE_TILE] {
    let (solved, _) = work.as_chunks_mut::<SOLVE_TILE>();
    let mut out = [[0.0; LANES]; SOLVE_TILE];
    dispatch!(Level::new(), simd => {
        for i in zeros..rights[0].len() {
            let row = &factor[triangle(i)..triangle(i + 1)];
            let mut rests = [f64x8::splat(simd, 0.0); SOLVE_TILE];
            for k in 0..SOLVE_TILE {
                rests[k] = f64x8::splat(simd, rights[k][i]);
            }
            for (entry, earlier) in row[zeros..i].iter().zip(&solved[zeros..i]) {
                let negated = -f64x8::load_array_ref(simd, entry);
                for k in 0..SOLVE_TILE {
                    rests[k] = negated.mul_add(f64x8::load_array_ref(simd, &earlier[k]), rests[k]);
                }
            }
            let inverse = f64x8::load_array(simd, row[i]).recip();
            for k in 0..SOLVE_TILE {
                let value = rests[k] * inverse;
                solved[i][k] = value.to_array();
                out[k] = value.mul_add(value, f64x8::load_array(simd, out[k])).to_array();
            }
        }
    });
    out
}

/// Computes N entries of column j, from row i down.
#[inline(always)]
fn fill_column<S: Simd, const N: usize>(
    simd: S,
    gram: &[Lanes],
    stride: usize,
    [i, j]: [usize; 2],
    inverse_diagonal: f64x8<S>,
    factor: &mut [Lanes],
) {
    let (mut entries, mut rows) = ([[0.0; LANES]; N], [&factor[..0]; N]);
    for k in 0..N {
        (entries[k], rows[k]) = (gram[(i + k) * stride + j], &factor[triangle(i + k)..]);
    }
    let rests = subtract_dots(simd, entries, rows, &factor[triangle(j)..][..j]);
    for (k, rest) in rests.into_iter().enumerate() {
        factor[triangle(i + k) + j] = (rest * inverse_diagonal).to_array();
    }
}

#[inline(always)]
fn subtract_dots<S: Simd, const N: usize>(
    simd: S,
    from: [Lanes; N],
    mut rows: [&[Lanes]; N],
    shared: &[Lanes],
) -> [f64x8<S>; N] {
    let mut rests = [f64x8::splat(simd, 0.0); N];
    for k in 0..N {
        (rests[k], rows[k]) = (f64x8::load_array(simd, from[k]), &rows[k][..shared.len()]);
    }
    for (column, lanes) in shared.iter().enumerate() {
        let negated = -f64x8::load_array_ref(simd, lanes);
        for k in 0..N {
            rests[k] = negated.mul_add(f64x8::load_array_ref(simd, &rows[k][column]), rests[k]);
        }
    }
    rests
}
