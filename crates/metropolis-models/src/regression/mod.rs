//! The posteriors of regressions, with any latent variables integrated out.

mod binary;
mod layout;
mod merging;
mod predictors;
mod whitening;

pub use self::binary::BinaryRegression;
