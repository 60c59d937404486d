//! The ways to draw logistic regression's latents.

mod method;
mod pieces;

pub use self::method::PolyaGammaMethod;
