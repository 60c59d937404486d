use gibbs_models::Lanes;

use super::Point;
use super::frame::TargetWork;
use crate::algebra::zeros;
use crate::controls::ControlsWork;

/// The working memory of a [`Metropolis`](crate::Metropolis) sampler.
#[derive(Debug, Clone)]
pub struct MetropolisScratch {
    /// The leaders' proposal and the followers'.
    pub(crate) proposals: [Vec<Lanes>; 2],
    /// Standard normal draws.
    pub(crate) scores: Vec<Lanes>,
    pub(crate) controls: ControlsWork,
    pub(crate) target: TargetWork,
}

impl MetropolisScratch {
    pub(crate) fn new(dimension: usize) -> Self {
        Self {
            proposals: [(); 2].map(|()| zeros(Point::len(dimension))),
            scores: zeros(dimension),
            controls: ControlsWork::default(),
            target: TargetWork::default(),
        }
    }
}
