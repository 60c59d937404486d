//! Moves a batch through the sites, one lane at a time.

use coupling::{Maximal, Spare};

use super::{Gibbs, Site};
use crate::sampler::check_length;
use crate::{Chains, CouplingMethod, LANES, Lanes, Sampler, SweepError};

/// The largest sum of |log density ratios| at which a sweep tries to join the chains. Each step that
/// fails throws its variable apart, and from about 8 on, a scan of many dependent variables never
/// recovers.
const NEAR: f64 = 2.0;
/// A scalar quantile and its law take about as long as this many vector multiply-adds.
const COST_OF_A_UNIFORM: u64 = 1500;

/// The working memory of a [`Gibbs`] sampler, from [`Sampler::scratch`].
#[derive(Debug, Clone, Default)]
pub struct GibbsScratch {
    leader: Vec<f64>,
    follower: Vec<f64>,
    row: Vec<f64>,
    values: [Vec<f64>; 2],
    maximal: Maximal,
}

impl Sampler for Gibbs<'_> {
    type Scratch = GibbsScratch;

    fn parameter_count(&self) -> usize {
        self.reported.len()
    }

    fn state_len(&self) -> usize {
        self.initial.len()
    }

    fn row_len(&self) -> usize {
        uniform_count(&self.updates).max(1)
    }

    fn sweep_cost(&self) -> u64 {
        COST_OF_A_UNIFORM * self.row_len() as u64
    }

    fn scratch(&self) -> GibbsScratch {
        GibbsScratch::default()
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut GibbsScratch,
    ) -> Result<(), SweepError> {
        self.prepare(&mut Chains::single(state), row, scratch)?;
        for lane in 0..LANES {
            gather(row, lane, &mut scratch.row);
            scratch.row.resize_with(uniform_count(&self.starts), &mut *spare);
            scratch.leader.clone_from(&self.initial);
            self.update_all(
                &self.starts,
                &mut scratch.leader,
                &scratch.row,
                &mut scratch.values[0],
            )?;
            scatter(&scratch.leader, lane, state);
        }
        Ok(())
    }

    fn sweep(
        &self,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut GibbsScratch,
    ) -> Result<(), SweepError> {
        self.prepare(&mut chains, row, scratch)?;
        for lane in 0..LANES {
            gather(row, lane, &mut scratch.row);
            gather(chains.leader, lane, &mut scratch.leader);
            if let Some(follower) = chains.follower.as_deref_mut().filter(|_| chains.apart[lane]) {
                gather(follower, lane, &mut scratch.follower);
                self.sweep_pair(scratch, spare)?;
                scatter(&scratch.follower, lane, follower);
            } else {
                let GibbsScratch { leader, row, values: [value, _], .. } = scratch;
                self.update_all(&self.updates, leader, row, value)?;
            }
            scatter(&scratch.leader, lane, chains.leader);
        }
        Ok(())
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        check_length("state", self.state_len(), state.len())?;
        check_length("output", self.reported.len(), out.len())?;
        out.iter_mut().zip(&self.reported).for_each(|(lanes, &index)| *lanes = state[index]);
        Ok(())
    }
}

impl Gibbs<'_> {
    fn prepare(
        &self,
        chains: &mut Chains<'_>,
        row: &[Lanes],
        scratch: &mut GibbsScratch,
    ) -> Result<(), SweepError> {
        scratch.values.iter_mut().for_each(|value| value.resize(self.state_len(), 0.0));
        chains.check_lengths(self, row)
    }

    fn update_all(
        &self,
        sites: &[Site<'_>],
        state: &mut [f64],
        row: &[f64],
        value: &mut [f64],
    ) -> Result<(), SweepError> {
        sites.iter().try_for_each(|site| {
            site.update(state, row, value).map_err(|cause| self.failure(site, cause))
        })
    }

    fn sweep_pair(&self, scratch: &mut GibbsScratch, spare: Spare<'_>) -> Result<(), SweepError> {
        let GibbsScratch { leader, follower, row, values, maximal } = scratch;
        if self.coupling == CouplingMethod::TwoScale
            && !self.are_near(leader, follower, &mut values[0])
        {
            self.update_all(&self.updates, leader, row, &mut values[0])?;
            return self.update_all(&self.updates, follower, row, &mut values[0]);
        }
        self.updates.iter().try_for_each(|site| {
            site.update_pair([leader, follower], row, values, maximal, spare)
                .map_err(|cause| self.failure(site, cause))
        })
    }

    /// Rehearses a sweep in which the leader draws its present values, and the follower takes them.
    /// It looks at the two states alone, never at the uniforms, which keeps both marginal laws.
    fn are_near(&self, leader: &[f64], follower: &[f64], joined: &mut [f64]) -> bool {
        joined.copy_from_slice(follower);
        let mut gap = 0.0;
        self.updates.iter().all(|site| {
            gap += match (site.log_density(leader, leader), site.log_density(joined, leader)) {
                (Ok(theirs), Ok(ours)) if theirs == ours => 0.0,
                (Ok(theirs), Ok(ours)) => (theirs - ours).abs(),
                // A mixture of two states need not be a possible one.
                _ => f64::INFINITY,
            };
            joined[site.place.range()].copy_from_slice(&leader[site.place.range()]);
            gap <= NEAR
        })
    }
}

fn uniform_count(sites: &[Site<'_>]) -> usize {
    sites.last().map_or(0, |site| site.columns.end)
}

fn gather(batch: &[Lanes], lane: usize, out: &mut Vec<f64>) {
    out.clear();
    out.extend(batch.iter().map(|lanes| lanes[lane]));
}

fn scatter(values: &[f64], lane: usize, batch: &mut [Lanes]) {
    batch.iter_mut().zip(values).for_each(|(lanes, &value)| lanes[lane] = value);
}
