#![doc = include_str!("../README.md")]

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
