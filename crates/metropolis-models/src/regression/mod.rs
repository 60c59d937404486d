//! The posteriors of regressions, with any latent variables integrated out.

mod binary;
mod general;
mod identification;
mod law;
mod layout;
mod likelihoods;
mod merging;
mod model;
mod observations;
mod penalty;
mod predictors;
mod whitening;

pub use self::binary::BinaryRegression;
pub use self::general::Regression;
pub use self::law::Law;
pub use self::likelihoods::RowLaw;
pub(crate) use self::likelihoods::{Grid, LEVEL_WORK_LEN, LevelRows, Walk};
pub(crate) use self::merging::Merged;
pub use self::model::RegressionModel;
pub(crate) use self::model::Response;
pub use self::observations::Observations;
pub(crate) use self::penalty::Penalty;
pub(crate) use self::predictors::{CHUNK_ROWS, Predictors};
