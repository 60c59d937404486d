//! Quantile functions over slices, for sampling by inversion.
//!
//! Quasi-Monte Carlo needs each draw to be a smooth function of one uniform, which rules out
//! rejection samplers. These kernels make inversion about as cheap. They pick the best
//! instruction set (AVX-512, AVX2, SSE, NEON or portable code) when the program runs.
//!
//! ```
//! use inverse_cdf::{normal, polya_gamma};
//!
//! let uniforms = [0.025, 0.5, 0.975];
//! let mut draws = [0.0; 3];
//! normal::quantiles(&uniforms, &mut draws)?;
//! assert!((draws[2] - 1.959963984540054).abs() < 1e-12);
//!
//! polya_gamma::quantiles(&[0.0, 1.0, 2.5], &uniforms, &mut draws)?;
//! assert!((polya_gamma::cdf(1.0, draws[1]) - 0.5).abs() < 1e-9);
//! # Ok::<(), inverse_cdf::Error>(())
//! ```
//!
//! Every quantile is finite and inside the support for each `u` strictly between 0 and 1 and
//! each finite parameter. Any other argument gives NaN in that place, as `f64::ln` would.
//! An element's result does not depend on its neighbours or its position in the slice. It may
//! differ in the last bits between instruction sets.

pub mod beta;
mod chebyshev;
mod coefficients;
mod error;
pub mod gamma;
mod incomplete_gamma;
pub mod inverse_gaussian;
pub mod logistic;
mod newton;
pub mod normal;
pub mod polya_gamma;
pub mod polya_gamma_proposal;
mod polya_gamma_series;
mod polya_gamma_table;
pub mod positive_normal;
pub mod truncated_normal;
mod vector;

pub use error::Error;

/// Whether `u` is a probability that has a finite quantile. False for NaN.
fn is_inside_unit_interval(u: f64) -> bool {
    u > 0.0 && u < 1.0
}
