//! The sum of ln Γ(y + r) − ln Γ(r) over the counts y of a negative binomial regression, up to a constant.
//!
//! That is the logarithm of r·(r + 1)·…·(r + y − 1). The first few factors are shared by all rows. Stirling's
//! series gives the rest, once for each distinct count.

use std::array::from_fn;

use gibbs_models::Lanes;
use inverse_cdf::elementary::{ln, ln_1p};

use super::Buffers;
use super::buffers::apply;
use crate::algebra::{ZERO, vectorized};
use crate::regression::predictors::CHUNK_ROWS;

/// From here on, the series is good to 10⁻¹⁶.
const SHARED_FACTORS: usize = 16;

#[derive(Debug)]
pub(super) struct Coefficients {
    /// For each shared factor, the weight of the rows that have it.
    shared: Vec<f64>,
    /// Each number of further factors, with its weight.
    further: Vec<[f64; 2]>,
}

impl Coefficients {
    /// From each row's count and weight.
    pub(super) fn new(mut rows: Vec<[f64; 2]>) -> Self {
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let joined = |run: &[[f64; 2]]| [run[0][0], run.iter().map(|it| it[1]).sum()];
        let distinct = Vec::from_iter(rows.chunk_by(|a, b| a[0] == b[0]).map(joined));
        let above = |least: usize| distinct.iter().filter(move |[count, _]| *count > least as f64);
        let shared = (0..SHARED_FACTORS).map(|factor| above(factor).map(|it| it[1]).sum::<f64>());
        Self {
            shared: shared.take_while(|&weight| weight > 0.0).collect(),
            further: above(SHARED_FACTORS)
                .map(|[count, weight]| [count - SHARED_FACTORS as f64, *weight])
                .collect(),
        }
    }

    pub(super) fn cost(&self) -> usize {
        40 * self.shared.len() + 150 * self.further.len()
    }

    /// The sum at r = `shape`, and its derivative.
    pub(super) fn evaluate(&self, shape: Lanes, buffers: &mut Buffers<'_>) -> [Lanes; 2] {
        vectorized(
            #[inline(always)]
            || {
                let (mut total, mut slope) = (ZERO, ZERO);
                let [factors, logs, ..] = buffers.of_length(self.shared.len());
                factors
                    .iter_mut()
                    .zip(0_u32..)
                    .for_each(|(out, j)| *out = from_fn(|lane| shape[lane] + f64::from(j)));
                apply(ln, factors, logs);
                for ((factor, log), weight) in factors.iter().zip(&*logs).zip(&self.shared) {
                    total = from_fn(|lane| total[lane] + weight * log[lane]);
                    slope = from_fn(|lane| slope[lane] + weight / factor[lane]);
                }

                // For a and b, the logarithm of 1/B(a, b) is a·ln(1 + b/a) + b·ln(1 + a/b) − ½·ln(1 + a/b) + …
                let b: Lanes = from_fn(|lane| shape[lane] + SHARED_FACTORS as f64);
                let (inverse, at_b): (Lanes, [[f64; 2]; _]) =
                    (b.map(f64::recip), b.map(|b| remainder(b.recip())));
                for chunk in self.further.chunks(CHUNK_ROWS) {
                    let [ratios, of_a, of_b, ..] = buffers.of_length(chunk.len());
                    ratios
                        .iter_mut()
                        .zip(chunk)
                        .for_each(|(out, [a, _])| *out = from_fn(|lane| b[lane] * a.recip()));
                    apply(ln_1p, ratios, of_a);
                    ratios
                        .iter_mut()
                        .zip(chunk)
                        .for_each(|(out, [a, _])| *out = from_fn(|lane| a * inverse[lane]));
                    apply(ln_1p, ratios, of_b);
                    for ((of_a, of_b), &[a, weight]) in of_a.iter().zip(&*of_b).zip(chunk) {
                        for lane in 0..total.len() {
                            let of_sum = (a + b[lane]).recip();
                            let [rest, rest_slope] = remainder(of_sum);
                            total[lane] += weight
                                * (a * of_a[lane]
                                    + (b[lane] - 0.5) * of_b[lane]
                                    + (rest - at_b[lane][0]));
                            slope[lane] += weight
                                * (of_b[lane]
                                    + 0.5 * a * inverse[lane] * of_sum
                                    + (rest_slope - at_b[lane][1]));
                        }
                    }
                }
                [total, slope]
            },
        )
    }
}

/// What Stirling's formula leaves of ln Γ(x), and its derivative, from 1/x (DLMF 5.11.1).
#[inline(always)]
fn remainder(inverse: f64) -> [f64; 2] {
    const TERMS: [f64; 5] = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0];
    let (square, mut value, mut slope) = (inverse * inverse, 0.0, 0.0);
    for (k, term) in TERMS.iter().enumerate().rev() {
        (value, slope) = (value * square + term, slope * square - (2 * k + 1) as f64 * term);
    }
    [value * inverse, slope * square]
}
