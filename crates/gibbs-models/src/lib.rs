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
    CollapsedLinear, Design, Linear, Link, Logistic, MeanResponse, PolyaGammaMethod, Prior,
    PriorLaw, Probit, RegressionScratch, Settings, SpreadPrior, Start, VariancePrior,
};
pub use sampler::{
    Chains, ControlVariates, CouplingMethod, LANES, Lanes, NormalApproximation, Sampler, Transform,
    Warp,
};
