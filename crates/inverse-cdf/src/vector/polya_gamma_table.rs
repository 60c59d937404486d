//! The PG(1, c) quantile as a piecewise polynomial.
//!
//! The coordinates are the score Φ⁻¹(u) and the spread (1 + c²/24)^(−1/4), which maps every tilt
//! into (0, 1]. The tabulated value is the quantile over the squared spread, which stays finite
//! and smooth as c → ∞.

use std::array::from_fn;
use std::sync::{LazyLock, OnceLock};

use crate::scalar::chebyshev::{node, powers};
use crate::scalar::{normal, polya_gamma_series as series};

/// Fits in the score cover u from 2⁻⁵⁶ to the last double below 1.
pub(crate) const SCORE_LIMIT: f64 = 8.5;
pub(crate) const TILT_SCALE_SQUARED: f64 = 24.0;
pub(crate) const SPREAD_CELLS: usize = 32;
pub(crate) const SCORE_CELLS: usize = 68;
/// Coefficients along each coordinate.
pub(crate) const ORDER: usize = 8;

/// `self.0[i][j]` multiplies scoreⁱ spreadʲ, with both mapped to [−1, 1] across the cell.
#[repr(align(64))]
pub(crate) struct Cell(pub(crate) [[f64; ORDER]; ORDER]);

/// A fit visits few cells, so fitting them all up front would waste most of the work.
static CELLS: [OnceLock<Cell>; SPREAD_CELLS * SCORE_CELLS] =
    [const { OnceLock::new() }; SPREAD_CELLS * SCORE_CELLS];

/// The cell at `spread_cell * SCORE_CELLS + score_cell`.
#[inline(always)]
pub(crate) fn cell(index: usize) -> &'static Cell {
    CELLS[index].get_or_init(|| fit(index / SCORE_CELLS, index % SCORE_CELLS))
}

#[cold]
fn fit(spread_cell: usize, score_cell: usize) -> Cell {
    // `powers` is linear, and its cosines are dear.
    static BASIS: LazyLock<[[f64; ORDER]; ORDER]> =
        LazyLock::new(|| from_fn(|node| powers(&from_fn(|other| f64::from(other == node)))));
    let powers = |values: &[f64; ORDER]| -> [f64; ORDER] {
        from_fn(|power| values.iter().zip(&*BASIS).map(|(value, basis)| value * basis[power]).sum())
    };
    let position = |cell: usize, cells: usize, index: usize| {
        (cell as f64 + 0.5 + 0.5 * node(index, ORDER)) / cells as f64
    };
    let along_spread: [[f64; ORDER]; ORDER] = from_fn(|i| {
        let score = SCORE_LIMIT * (2.0 * position(score_cell, SCORE_CELLS, i) - 1.0);
        let log_tail = normal::log_cdf(-score.abs());
        powers(&from_fn(|j| {
            let spread = position(spread_cell, SPREAD_CELLS, j);
            let tilt = (TILT_SCALE_SQUARED * (spread.powi(-4) - 1.0)).sqrt();
            0.25 * series::quantile(0.5 * tilt, score, log_tail) / (spread * spread)
        }))
    });
    let transposed: [[f64; ORDER]; ORDER] = from_fn(|j| powers(&from_fn(|i| along_spread[i][j])));
    Cell(from_fn(|i| from_fn(|j| transposed[j][i])))
}
