#![doc = include_str!("../README.md")]

pub mod beta;
mod coefficients;
pub mod elementary;
mod error;
pub mod gamma;
pub mod inverse_gaussian;
pub mod logistic;
pub mod normal;
pub mod polya_gamma;
pub mod polya_gamma_proposal;
pub mod positive_normal;
mod scalar;
pub mod truncated_normal;
mod vector;

pub use error::Error;
