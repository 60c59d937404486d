//! States from near the posterior, for what must be fixed before a run.

use cud_drivers::Stream;
use gibbs_models::{Chains, LANES, Sampler};
use ubmcqmc_estimator::Error as RunError;

use super::AnySampler;
use super::choice::RELAXATIONS_TO_MEET;
use crate::derived::{Viewer, ZERO};
use crate::{Observer, Stage};

/// The purpose of their stream. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"look");
/// Enough to place a quantile within a tenth of an sd.
pub(super) const SURVEY_BATCHES: usize = 64;
const CENTRE_BATCHES: usize = 16;

/// Eight chains of a sampler whose pairs meet after about `meeting_time` steps.
pub(super) struct Trials<'a> {
    pub(super) sampler: &'a AnySampler,
    pub(super) meeting_time: f64,
    pub(super) seed: u64,
    pub(super) observer: &'a dyn Observer,
}

impl Trials<'_> {
    pub(super) fn states(&self, batches: usize) -> Result<Vec<Viewer>, RunError> {
        let (sampler, mut stream) = (self.sampler, Stream::new(self.seed, 0, 0, PURPOSE));
        let (mut state, mut row, mut scratch) =
            (vec![ZERO; sampler.state_len()], vec![ZERO; sampler.row_len()], sampler.scratch());
        stream.fill(row.as_flattened_mut());
        sampler.start(&mut state, &row, &mut || stream.uniform(), &mut scratch)?;
        let mut found = vec![Viewer::new(sampler.parameter_count()); batches];
        for (batch, viewer) in found.iter_mut().enumerate() {
            let steps = if batch == 0 {
                2.0 * self.meeting_time
            } else {
                self.meeting_time / RELAXATIONS_TO_MEET
            };
            for _ in 0..(steps.round() as u64).max(1) {
                if self.observer.progress(Stage::Pilot, batch as f64 / batches as f64).is_break() {
                    return Err(RunError::Cancelled);
                }
                stream.fill(row.as_flattened_mut());
                sampler.sweep(
                    Chains::single(&mut state),
                    &row,
                    &mut || stream.uniform(),
                    &mut scratch,
                )?;
            }
            viewer.look(sampler, sampler.normal_approximation(), &state, &mut scratch)?;
        }
        let is_finite = found
            .iter()
            .all(|it| it.view().parameters.as_flattened().iter().all(|x| x.is_finite()));
        is_finite.then_some(found).ok_or(RunError::NotFinite)
    }

    /// Roughly the posterior mean of each parameter.
    pub(super) fn centre(&self) -> Result<Vec<f64>, RunError> {
        if let Some(normal) = self.sampler.normal_approximation() {
            return Ok(normal
                .means()
                .iter()
                .enumerate()
                .map(|(j, &it)| self.sampler.transform(j).at(it)[0])
                .collect());
        }
        let states = self.states(CENTRE_BATCHES)?;
        let mean = |j: usize| {
            states.iter().flat_map(|it| it.view().parameters[j]).sum::<f64>()
                / (LANES * CENTRE_BATCHES) as f64
        };
        Ok((0..self.sampler.parameter_count()).map(mean).collect())
    }
}
