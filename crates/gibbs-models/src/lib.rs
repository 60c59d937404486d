#![doc = include_str!("../README.md")]

mod algebra;
mod checker;
mod error;
mod gibbs;
pub mod laws;
mod regression;
mod sampler;

pub use checker::{Checker, Fault, FaultKind};
pub use coupling::Spare;
pub use error::{ModelError, SweepError};
pub use gibbs::{Gibbs, GibbsBuilder, GibbsScratch, Scalar, State, Vector};
pub use regression::{
    Design, Linear, Link, Logistic, MeanResponse, PolyaGammaMethod, Prior, Probit,
    RegressionScratch, Settings, Start, VariancePrior,
};
pub use sampler::{
    Chains, ControlVariates, CouplingMethod, LANES, Lanes, NormalApproximation, Sampler, Transform,
    Warp,
};
