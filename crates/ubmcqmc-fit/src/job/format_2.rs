//! Format 2 is format 1 with the tuning of a Metropolis sampler.
//!
//! A record without a tuning is written as format 1, which earlier releases can finish.

use serde::{Deserialize, Serialize};

use super::format_1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Fit {
    #[serde(flatten)]
    pub(super) common: format_1::Fit,
    /// In the layout of `Tuning::to_numbers`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) tuning: Option<Vec<f64>>,
}
