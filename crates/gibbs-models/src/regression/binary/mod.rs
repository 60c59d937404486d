//! Regressions of a 0/1 response, by one latent variable for each row.
//!
//! A state is the coefficients, then the law of the next coefficients given the latents. The
//! latents themselves are drawn a chunk of rows at a time and folded into that law, so a state
//! does not grow with the data.

mod augmentation;
mod controls;
mod expansion;
mod latents;
mod logistic;
mod mode;
mod probit;
mod regression;
mod sparse;
mod whitened;

pub use logistic::Logistic;
pub(crate) use logistic::check_overlap;
pub use probit::Probit;
