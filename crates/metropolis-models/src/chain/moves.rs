use gibbs_models::Warp;

use super::Component;

/// What a sweep consists of.
#[derive(Debug, Clone)]
pub(crate) struct Moves {
    /// Of the t law that independence moves propose from.
    pub(crate) degrees: f64,
    /// Of the first coordinates of that law, which lie along the directions of most skew.
    pub(crate) warps: Vec<Warp>,
    /// If there are any, there are no warps.
    pub(crate) components: Vec<Component>,
    /// None if a sweep is one independence move.
    pub(crate) local: Option<LocalMoves>,
}

/// A Crank-Nicolson move, which can join two chains, and then a Hamiltonian move, which draws them
/// together.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LocalMoves {
    /// By which the first rotates the position towards fresh normal scores.
    pub(crate) angle: f64,
    /// Into which the second cuts its quarter turn.
    pub(crate) steps: usize,
    /// The share of sweeps in which an independence move takes the first one's place. It can join two chains from anywhere,
    /// which gives the meeting time a geometric tail.
    pub(crate) independent_share: f64,
}

impl LocalMoves {
    pub(crate) const USUAL_SHARE: f64 = 1.0 / 16.0;
}

impl Moves {
    pub(crate) fn gradients(&self) -> usize {
        1 + self.local.map_or(0, |local| local.steps)
    }
}
