#![doc = include_str!("../README.md")]

mod algebra;
mod arena;
mod chain;
mod controls;
mod density;
mod error;
mod groups;
mod modes;
mod positive_priors;
mod posterior;
mod rates;
mod regression;
mod reporting;
mod sampler;
mod tuning;
mod vectors;

pub use chain::MetropolisScratch;
pub use density::{LogDensity, from_fn};
pub use error::Error;
pub use gibbs_models::{Lanes, Transform};
pub use groups::{GroupScan, GroupTerm, GroupedRegression, GroupedSampler, ScanScratch};
pub use rates::MoveRate;
pub use regression::{BinaryRegression, Law, Observations, Regression, RegressionModel, RowLaw};
pub use sampler::Metropolis;
pub use tuning::{Tuner, Tuning};
