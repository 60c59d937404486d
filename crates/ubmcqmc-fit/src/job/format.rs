//! What format 5 of a job folder stores of a fit.
//!
//! Folders in this format exist, so it and all types within it only ever gain fields that have a default.

use serde::{Deserialize, Serialize};

use crate::problem::Description;
use crate::sampling::Chain;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Fit {
    pub(super) warnings: Vec<String>,
    pub(super) tolerance: Option<f64>,
    pub(super) is_burn_in_given: bool,
    pub(super) pilot_sweeps: u64,
    pub(super) expected_sweeps: f64,
    pub(super) data_checksum: String,
    pub(super) description: Description,
    pub(super) chain: Chain,
}
