//! Unbiased estimates of a standardized parameter's CDF, at the edges of fixed cells.
//!
//! Plainly, the CDF at c is the mean of 1{x ≤ c}. With the residual r = x + score, Stein's identity
//! turns that into Φ(c) − E[r·g(x)], where g(x) = Φ(min(x, c))·Φ(−max(x, c)) / φ(x). On either side
//! of c, g is a function of x times one of c, so a draw adds to one cell whatever the number of edges.
//!
//! A skewed parameter is first warped to be nearer normal, and the same holds of its image.

use std::sync::LazyLock;

use gibbs_models::{LANES, Lanes, Warp};
use inverse_cdf::normal;

use super::Averaging;
use crate::Error;
use crate::engine::integrand::zeros;
use crate::engine::totals::ReplicateTotals;

pub(super) const CELLS: usize = 128;
/// A cell's weight, and its sums of r·Φ(x)/φ(x) and of r·Φ(−x)/φ(x).
const CELL_LEN: usize = 3;
pub(super) const TALLY_LEN: usize = CELLS * CELL_LEN;
/// The cells are equal in x / √(BEND² + x²), so that they cover the whole line.
const BEND: f64 = 4.0;
/// Farther out, control variates gain nothing, and their terms would overflow.
const CONTROLLED_RANGE: f64 = 4.0;

/// Where `x` lies, in cells from 0 to [`CELLS`].
pub(super) fn position(x: f64) -> f64 {
    let x = x.clamp(-1e100, 1e100);
    (1.0 + x / (BEND * BEND + x * x).sqrt()) * (CELLS / 2) as f64
}

/// The inverse of [`position`], and its derivative.
pub(super) fn value_at(position: f64) -> [f64; 2] {
    let u = position / (CELLS / 2) as f64 - 1.0;
    let stretch = (1.0 - u * u).sqrt().recip();
    [BEND * u * stretch, BEND * stretch.powi(3) / (CELLS / 2) as f64]
}

/// Φ(c) and Φ(−c) at the upper edge of each cell, where control variates are used.
static EDGES: LazyLock<[Option<[f64; 2]>; CELLS]> = LazyLock::new(|| {
    std::array::from_fn(|cell| {
        let [edge, _] = value_at((cell + 1) as f64);
        (edge.abs() <= CONTROLLED_RANGE).then(|| [edge, -edge].map(normal::cdf))
    })
});

/// What one state adds to the histograms of all parameters.
pub(super) struct Entries {
    /// Each parameter's x and r, after any warp.
    values: Vec<Lanes>,
    residuals: Vec<Lanes>,
    /// For each parameter x and −x, then φ/Φ at both.
    arguments: Vec<[Lanes; 2]>,
    slopes: Vec<[Lanes; 2]>,
}

impl Entries {
    pub(super) fn new(parameter_count: usize) -> Self {
        let [values, residuals] = [(); 2].map(|()| zeros(parameter_count));
        let [arguments, slopes] = [1.0; 2].map(|one| vec![[[one; LANES]; 2]; parameter_count]);
        Self { values, residuals, arguments, slopes }
    }

    /// `scores` is empty without control variates, and `warps` may be.
    pub(super) fn prepare(
        &mut self,
        deviations: &[Lanes],
        scores: &[Lanes],
        warps: &[Warp],
    ) -> Result<(), Error> {
        for (parameter, x) in deviations.iter().enumerate() {
            let (mut x, mut score) = (*x, scores.get(parameter).copied().unwrap_or_default());
            if let Some(warp) = warps.get(parameter) {
                for lane in 0..LANES {
                    let [y, slope, bend] = warp.at(x[lane]);
                    let inverse = slope.recip();
                    (x[lane], score[lane]) = (y, (score[lane] - bend * inverse) * inverse);
                }
            }
            self.values[parameter] = x;
            if !scores.is_empty() {
                self.residuals[parameter] = std::array::from_fn(|lane| x[lane] + score[lane]);
                // The clamp only touches terms that no controlled edge reads.
                self.arguments[parameter] =
                    [1.0, -1.0].map(|sign| x.map(|x| (sign * x).min(2.0 * CONTROLLED_RANGE)));
            }
        }
        if scores.is_empty() {
            return Ok(());
        }
        let slopes = self.slopes.as_flattened_mut().as_flattened_mut();
        normal::log_cdf_slopes(self.arguments.as_flattened().as_flattened(), slopes)
            .map_err(|error| Error::Sweep(error.into()))
    }

    pub(super) fn add(&self, weights: &Lanes, totals: &mut [ReplicateTotals]) {
        let last = totals.len() - 1;
        for (parameter, lanes) in self.values.iter().enumerate() {
            let cells = lanes.map(|x| (position(x) as usize).min(CELLS - 1));
            let residuals = &self.residuals[parameter];
            let [lower, upper] = self.slopes[parameter].map(|slopes| -> Lanes {
                std::array::from_fn(|lane| weights[lane] * residuals[lane] / slopes[lane])
            });
            for lane in (0..LANES).filter(|&lane| weights[lane] != 0.0) {
                let first = parameter * TALLY_LEN + cells[lane] * CELL_LEN;
                let sums = &mut totals[lane.min(last)].tally[first..first + CELL_LEN];
                sums[0] += weights[lane];
                sums[1] += lower[lane];
                sums[2] += upper[lane];
            }
        }
    }
}

/// Appends the CDF at the upper edge of each cell, from one parameter's tally.
pub(super) fn append_cdf(tally: &[f64], averaging: Averaging, out: &mut Vec<f64>) {
    let (cells, _) = tally.as_chunks::<CELL_LEN>();
    let mut above = [0.0; CELLS];
    for cell in (1..CELLS).rev() {
        above[cell - 1] = above[cell] + cells[cell][2];
    }
    let (mut plain, mut below) = (0.0, 0.0);
    for ((cell, above), edge) in cells.iter().zip(above).zip(&*EDGES) {
        (plain, below) = (plain + cell[0], below + cell[1]);
        out.push(match edge.filter(|_| averaging == Averaging::Controlled) {
            Some([lower, upper]) => lower - upper * below - lower * above,
            None => plain,
        });
    }
}
