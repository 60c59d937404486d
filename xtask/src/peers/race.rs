use super::curve::Curve;
use super::peer::{Peer, Run};
use crate::models::Dataset;

/// All that was measured on one model.
pub(super) struct Race {
    pub dataset: Dataset,
    pub ours: Curve,
    /// One chain's sweep.
    pub sweep_seconds: f64,
    /// One Pólya-Gamma quantile, in a logistic model.
    pub quantile_seconds: Option<f64>,
    pub peers: Vec<(Peer, Run)>,
}

impl Race {
    pub fn run_of(&self, peer: Peer) -> Option<&Run> {
        self.peers.iter().find(|(other, _)| *other == peer).map(|(_, run)| run)
    }
}
