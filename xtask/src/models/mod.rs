//! The models that the experiments and the benchmarks fit.

mod model;
mod paper;

pub use ubmcqmc_fit::Family;

pub use self::model::{Exact, Model};
pub use self::paper::Dataset;
