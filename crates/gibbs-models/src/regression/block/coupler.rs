//! Couples one block of a batch, lane by lane.

use coupling::{Coupling, Distance, Law, Leader, Maximal, Reflection, Spare, TwoScale};

use super::normal_law::{NormalLaws, PrecisionRoot};
use crate::{CouplingMethod, LANES, Lanes, SweepError};

/// One block of both chains, after the leaders have drawn theirs.
pub(crate) struct BlockPair<'a> {
    pub(crate) uniforms: &'a [Lanes],
    pub(crate) leader: &'a [Lanes],
    pub(crate) follower: &'a mut [Lanes],
    pub(crate) apart: [bool; LANES],
}

#[derive(Debug, Clone)]
pub(crate) struct BlockCoupler {
    maximal: Maximal,
    near_maximal: TwoScale<Maximal>,
    near_reflection: TwoScale<Reflection>,
    /// One lane's uniforms, leader and follower.
    buffers: [Vec<f64>; 3],
}

impl BlockCoupler {
    pub(crate) fn new(longest_block: usize) -> Self {
        Self {
            maximal: Maximal::new(),
            near_maximal: TwoScale::new(Maximal::new()),
            near_reflection: TwoScale::new(Reflection::new()),
            buffers: [(); 3].map(|()| vec![0.0; longest_block]),
        }
    }

    /// `laws(lane)` gives the leader's law and the follower's.
    pub(crate) fn couple<L: Law + Distance>(
        &mut self,
        method: CouplingMethod,
        block: BlockPair<'_>,
        laws: impl Fn(usize) -> [L; 2],
        spare: Spare<'_>,
    ) -> Result<(), SweepError> {
        match method {
            CouplingMethod::Maximal => {
                each_lane(&mut self.maximal, &mut self.buffers, block, laws, spare)
            }
            CouplingMethod::TwoScale => {
                each_lane(&mut self.near_maximal, &mut self.buffers, block, laws, spare)
            }
        }
    }

    /// As [`Self::couple`], but by reflection where the covariances are known to be equal.
    pub(crate) fn couple_normal(
        &mut self,
        method: CouplingMethod,
        block: BlockPair<'_>,
        laws: [NormalLaws<'_>; 2],
        spare: Spare<'_>,
    ) -> Result<(), SweepError> {
        let in_lane = |lane| laws.map(|laws| laws.lane(lane));
        if method == CouplingMethod::TwoScale && matches!(laws[0].root, PrecisionRoot::Identity) {
            each_lane(&mut self.near_reflection, &mut self.buffers, block, in_lane, spare)
        } else {
            self.couple(method, block, in_lane, spare)
        }
    }
}

fn each_lane<L: Law>(
    coupling: &mut impl Coupling<L>,
    buffers: &mut [Vec<f64>; 3],
    block: BlockPair<'_>,
    laws: impl Fn(usize) -> [L; 2],
    spare: Spare<'_>,
) -> Result<(), SweepError> {
    // Lanes that no longer matter shadow their leaders, which keeps their arithmetic valid.
    block.follower.copy_from_slice(block.leader);
    let [uniforms, x, y] = buffers.each_mut().map(|buffer| &mut buffer[..block.leader.len()]);
    for lane in (0..LANES).filter(|&lane| block.apart[lane]) {
        for (buffer, source) in [(&mut *uniforms, block.uniforms), (&mut *x, block.leader)] {
            buffer.iter_mut().zip(source).for_each(|(value, lanes)| *value = lanes[lane]);
        }
        let [leader_law, law] = laws(lane);
        if !coupling.couple(Leader::new(&leader_law, uniforms, x)?, &law, y, spare)? {
            block.follower.iter_mut().zip(&*y).for_each(|(lanes, value)| lanes[lane] = *value);
        }
    }
    Ok(())
}
