use super::curve::Curve;
use super::peer::{Peer, Run};
use crate::models::Model;

/// All that was measured on one model.
pub(super) struct Race {
    pub model: Model,
    pub ours: Curve,
    /// The whole process at the default tolerance with `--sampler gibbs`, if there is a choice.
    pub gibbs_seconds: Option<f64>,
    /// One chain's Gibbs sweep, in the paper's models.
    pub sweep_seconds: Option<f64>,
    /// One Pólya-Gamma quantile, in a logistic model.
    pub quantile_seconds: Option<f64>,
    /// Of its point estimate, in a model with groups.
    pub lme4_seconds: Option<f64>,
    pub peers: Vec<(Peer, Run)>,
    /// Those that stopped with an error, or whose means were off.
    pub failed: Vec<Peer>,
}

impl Race {
    pub fn run_of(&self, peer: Peer) -> Option<&Run> {
        self.peers.iter().find(|(other, _)| *other == peer).map(|(_, run)| run)
    }
}
