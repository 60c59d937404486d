//! What Stirling's formula leaves of ln Γ(x), in vector code. Densities that are written with it lose no digits to huge shapes.

use std::array::from_fn;

use fearless_simd::{Level, dispatch};
use gibbs_models::{LANES, Lanes};
use inverse_cdf::elementary::ln;

/// The most rows that these functions take at once.
pub(super) const BLOCK: usize = 32;
pub(super) const LOG_ROOT_TWO_PI: f64 = 0.918_938_533_204_672_8;
/// From here on, the series is good to 10⁻¹².
const SHIFT: u32 = 8;

/// Runs `work` under the best instruction set, which lets the compiler vectorize what inlines into it.
#[inline(always)]
pub(super) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    dispatch!(Level::new(), _simd => work())
}

/// One of the vector functions of `inverse_cdf`. Slices of unequal length give NaN.
pub(super) fn apply(
    function: fn(&[f64], &mut [f64]) -> Result<(), inverse_cdf::Error>,
    values: &[f64],
    out: &mut [f64],
) {
    function(values, out).unwrap_or_else(|_| out.fill(f64::NAN));
}

/// Writes δ(x) = ln Γ(x) − (x − ½)·ln x + x − ½·ln 2π, and x·δ′(x). It takes the series of DLMF 5.11.1 at a shifted argument.
pub(super) fn stirling_errors(shapes: &[Lanes], out: &mut [[Lanes; 2]]) {
    const TERMS: [f64; 5] = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0];
    let shift = f64::from(SHIFT);
    let mut ratios = [[[0.0; LANES]; 2]; BLOCK];
    let mut partial = [[[0.0; LANES]; 2]; BLOCK];
    vectorized(
        #[inline(always)]
        || {
            for ((x, ratios), partial) in shapes.iter().zip(&mut ratios).zip(&mut partial) {
                let inverse: Lanes = from_fn(|lane| (x[lane] + shift).recip());
                // The product of (x + j)/(x + shift) for j from 1, and its logarithmic derivative without those divisors.
                let mut product = [1.0; LANES];
                let mut derivative = [0.0; LANES];
                for j in (1..SHIFT).map(f64::from) {
                    let factor: Lanes = from_fn(|lane| (x[lane] + j) * inverse[lane]);
                    derivative = from_fn(|lane| derivative[lane] * factor[lane] + product[lane]);
                    product = from_fn(|lane| product[lane] * factor[lane]);
                }
                let mut series = [0.0; LANES];
                let mut slope = [0.0; LANES];
                for (k, term) in TERMS.iter().enumerate().rev() {
                    series = from_fn(|lane| series[lane] * inverse[lane].powi(2) + term);
                    slope = from_fn(|lane| {
                        slope[lane] * inverse[lane].powi(2) - (2 * k + 1) as f64 * term
                    });
                }
                let share: Lanes = from_fn(|lane| x[lane] * inverse[lane]);
                *ratios = [share, product];
                partial[0] = from_fn(|lane| series[lane] * inverse[lane] - shift);
                partial[1] = from_fn(|lane| {
                    let of_product = shift - 1.0 - derivative[lane] / product[lane];
                    share[lane] * (slope[lane] * inverse[lane] + of_product)
                        - (x[lane] + 0.5) * shift * inverse[lane]
                });
            }
            let logs = out.as_flattened_mut().as_flattened_mut();
            apply(ln, ratios[..shapes.len()].as_flattened().as_flattened(), logs);
            for ((x, out), partial) in shapes.iter().zip(out).zip(&partial) {
                let [log_share, log_product] = *out;
                out[0] = from_fn(|lane| {
                    partial[0][lane] - (x[lane] + 0.5) * log_share[lane] - log_product[lane]
                });
                out[1] = from_fn(|lane| partial[1][lane] - x[lane] * log_share[lane]);
            }
        },
    );
}
