use std::ops::Range;

use crate::harase_window::HaraseWindow;
use crate::liao::LiaoRows;
use crate::point_set::Construction;
use crate::rows::{group_size, pad};
use crate::stream::Reserved;
use crate::{Error, PointSet, Rows, Stream};

/// Spreads a point set over N chains, randomized afresh at each step.
///
/// With Harase's driver, chain i < N − 1 takes value i + t·d + j of the generator in column j at
/// step t, and the last chain takes zero. With Liao's, the points come in a new order at each
/// step. Either way each column gets a new shift at each step, so one chain's rows are IID.
///
/// When d, 2d, 3d or 4d is close to a multiple of N − 1, that formula would give a column nearly
/// the same values a few steps later, which can be worse than IID rows. A slightly longer stride
/// then takes the place of d.
///
/// The ensemble can be driven a group of chains at a time: up to the last step, a chain's
/// quasi-random rows do not depend on the grouping.
#[derive(Debug, Clone)]
pub struct AcrossEnsemble<'a> {
    set: &'a PointSet,
    first_chain: u64,
    chains: usize,
    steps_left: u64,
    source: Source<'a>,
    /// Shared by all groups of the replicate.
    randomization: Stream,
    iid: Stream,
}

#[derive(Debug, Clone)]
enum Source<'a> {
    Iid,
    Harase(HaraseWindow<'a>),
    Liao(LiaoRows<'a>),
}

impl<'a> AcrossEnsemble<'a> {
    /// Makes the rows of `chains`, which is a range within `0..set.points()`. After `last_step`,
    /// the rows are independent uniforms.
    ///
    /// # Errors
    /// It fails with [`Error::InvalidChains`].
    pub fn new(
        set: &'a PointSet,
        seed: u64,
        replicate: u64,
        chains: Range<u64>,
        last_step: u64,
    ) -> Result<Self, Error> {
        let size = group_size(&chains, set.points())?;
        let mut randomization = Stream::reserved(seed, replicate, 0, Reserved::Randomization);
        let source = match &set.construction {
            Construction::Iid => Source::Iid,
            Construction::Harase(generator) => Source::Harase(HaraseWindow::new(
                generator,
                chains.start,
                size,
                set.row_len(),
                &mut randomization,
            )),
            Construction::Liao(sobol) => {
                Source::Liao(LiaoRows::new(set, sobol, &mut randomization))
            }
        };
        Ok(Self {
            set,
            first_chain: chains.start,
            chains: size,
            steps_left: last_step,
            source,
            randomization,
            iid: Stream::reserved(seed, replicate, chains.start, Reserved::IidRows),
        })
    }
}

impl Rows for AcrossEnsemble<'_> {
    fn fill<const LANES: usize>(
        &mut self,
        first: usize,
        out: &mut [[f64; LANES]],
    ) -> Result<(), Error> {
        self.set.check_buffer(out.len())?;
        let first = first.min(self.chains);
        let used_lanes = LANES.min(self.chains - first);
        let first_chain = self.first_chain + first as u64;
        match &mut self.source {
            Source::Iid => self.iid.fill(out.as_flattened_mut()),
            Source::Harase(window) => {
                let has_last_chain = first_chain + used_lanes as u64 == self.set.points();
                window.fill(first, used_lanes, has_last_chain, out);
            }
            Source::Liao(rows) => {
                for lane in 0..used_lanes {
                    rows.fill_lane(first_chain + lane as u64, lane, out)?;
                }
            }
        }
        pad(used_lanes, out);
        Ok(())
    }

    fn advance(&mut self) {
        if self.steps_left == 0 {
            self.source = Source::Iid;
            return;
        }
        self.steps_left -= 1;
        match &mut self.source {
            Source::Iid => {}
            Source::Harase(window) => window.advance(&mut self.randomization),
            Source::Liao(rows) => rows.redraw(&mut self.randomization),
        }
    }
}
