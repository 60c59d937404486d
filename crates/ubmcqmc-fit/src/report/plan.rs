use serde::Serialize;
use ubmcqmc_estimator::Tolerance;

use crate::Sampler;
use crate::sampling::{ChainKind, Planned};

/// The method and size of a run. It displays as two lines, and serializes as the `plan` of a
/// report's JSON.
#[derive(Debug, Clone, Serialize)]
pub struct PlanSummary {
    pub(crate) sampler: Sampler,
    /// Which of those.
    #[serde(rename = "sampler_kind")]
    pub(crate) kind: ChainKind,
    pub(crate) scheme: String,
    pub(crate) driver: String,
    pub(crate) points: u64,
    pub(crate) replicates: u64,
    pub(crate) burn_in: u64,
    pub(crate) steps: u64,
    pub(crate) lag: u64,
    pub(crate) seed: u64,
    pub(crate) unbiased: bool,
    /// Whether `replicates` are only those of an unfinished job that are whole.
    pub(crate) partial: bool,
    pub(crate) control_variates: bool,
    /// None if the user gave the number of points.
    pub(crate) tolerance: Option<f64>,
}

impl PlanSummary {
    /// `whole_replicates` are those of an unfinished job, if the result is from them alone.
    pub(crate) fn new(planned: &Planned, whole_replicates: Option<u64>) -> Self {
        let Planned { plan, tolerance, .. } = planned;
        Self {
            sampler: planned.chain.kind.sampler(),
            kind: planned.chain.kind,
            scheme: plan.scheme().to_string(),
            driver: plan.driver().to_string(),
            points: plan.points(),
            replicates: whole_replicates.unwrap_or(plan.replicates()),
            burn_in: plan.burn_in(),
            steps: plan.steps(),
            lag: plan.lag(),
            seed: plan.seed(),
            unbiased: plan.is_unbiased() && whole_replicates.is_none(),
            partial: whole_replicates.is_some(),
            control_variates: plan.control_variates(),
            tolerance: tolerance.map(Tolerance::value),
        }
    }
}
