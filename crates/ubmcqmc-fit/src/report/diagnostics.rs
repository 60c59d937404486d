use serde::Serialize;
use ubmcqmc_estimator::Moments;

use crate::sampling::{Move, Planned};

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Diagnostics {
    pub(crate) sweeps: u64,
    pub(crate) pilot_sweeps: u64,
    pub(crate) meeting_times: Meetings,
    /// The largest `mcse_mean` over its `sd`.
    pub(crate) relative_error: f64,
    pub(crate) tolerance_met: Option<bool>,
    moves: Vec<Move>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Meetings {
    pub(crate) pairs: u64,
    pub(crate) mean: f64,
    pub(crate) q99: u64,
    pub(crate) max: u64,
}

impl Diagnostics {
    pub(super) fn new(planned: &Planned, moments: &Moments) -> Self {
        let times = moments.diagnostics().meeting_times();
        Self {
            sweeps: moments.diagnostics().sweeps(),
            pilot_sweeps: planned.pilot_sweeps,
            meeting_times: Meetings {
                pairs: times.pairs(),
                mean: times.mean(),
                q99: times.quantile(0.99),
                max: times.max(),
            },
            relative_error: moments.relative_error(),
            tolerance_met: planned.tolerance.map(|tolerance| tolerance.is_met_by(moments)),
            moves: planned.chain.moves.clone(),
        }
    }
}
