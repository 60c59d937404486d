//! Predictions for new rows, from the same run as the parameters.
//!
//! Each is built from expectations: the mean response and its square, and the CDFs of the linear predictor
//! and of a new observation at a few nodes. Trial states say beforehand where those nodes go, and how the
//! control variates are weighted.

mod function;
mod grid;
mod layout;
mod log_means;
mod observation;
mod observation_cdf;
mod predictor_cdf;
mod predictors;
mod readout;
mod stand_ins;
mod survey;

pub(crate) use self::function::Predictions;
pub(crate) use self::readout::{RowEstimates, mean_and_sd, read_out};
pub(crate) use self::stand_ins::{StandIn, StandIns};
pub(crate) use self::survey::survey;
