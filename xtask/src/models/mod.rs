//! The models that the experiments and the benchmarks fit.

mod exported;
mod german;
mod model;
mod paper;

pub use ubmcqmc_fit::Family;

pub(crate) use self::exported::{Exported, choose};
pub use self::model::{Exact, GibbsSampler, Model};
pub use self::paper::Dataset;
