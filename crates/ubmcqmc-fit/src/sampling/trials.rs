//! States from near the posterior, for what must be fixed before a run.

use cud_drivers::Stream;
use gibbs_models::{Chains, LANES, Lanes, Sampler, SweepError};
use ubmcqmc_estimator::Error as RunError;

use super::any_sampler::{AnySampler, AnyScratch};
use super::choice::RELAXATIONS_TO_MEET;
use super::groups::Picker;
use crate::derived::{Viewer, ZERO};
use crate::problem::Description;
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
    fn walk(
        &self,
        batches: usize,
        mut visit: impl FnMut(&[Lanes], &mut AnyScratch) -> Result<(), SweepError>,
    ) -> Result<(), RunError> {
        let (sampler, mut stream) = (self.sampler, Stream::new(self.seed, 0, 0, PURPOSE));
        let (mut state, mut row, mut scratch) =
            (vec![ZERO; sampler.state_len()], vec![ZERO; sampler.row_len()], sampler.scratch());
        stream.fill(row.as_flattened_mut());
        sampler.start(&mut state, &row, &mut || stream.uniform(), &mut scratch)?;
        for batch in 0..batches {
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
            visit(&state, &mut scratch)?;
        }
        Ok(())
    }

    /// Any group effects that `picker` picks follow the parameters.
    pub(super) fn states(
        &self,
        batches: usize,
        picker: Option<&Picker>,
    ) -> Result<Vec<Viewer>, RunError> {
        let (sampler, mut found) = (self.sampler, Vec::new());
        self.walk(batches, |state, scratch| {
            let mut viewer = Viewer::new(sampler.parameter_count());
            viewer.look(sampler, sampler.normal_approximation(), state, scratch)?;
            if let (Some(reader), Some(picker)) = (sampler.effects(), picker) {
                picker.append(&reader, state, [&mut viewer.parameters, &mut viewer.means])?;
            }
            found.push(viewer);
            Ok(())
        })?;
        let is_finite = found
            .iter()
            .all(|it| it.view().parameters.as_flattened().iter().all(|x| x.is_finite()));
        is_finite.then_some(found).ok_or(RunError::NotFinite)
    }

    /// Roughly the posterior mean and sd of each group effect.
    pub(super) fn effect_scalings(&self) -> Result<Vec<[f64; 2]>, RunError> {
        let Some(sampler) = self.sampler.effects() else { return Ok(Vec::new()) };
        let (count, mut is_first) = (sampler.effect_count(), true);
        let (mut centres, mut sums, mut moments) =
            (vec![0.0; count], vec![[0.0; 2]; count], vec![[ZERO; 2]; count]);
        let mean = |lanes: Lanes| lanes.iter().sum::<f64>() / LANES as f64;
        self.walk(CENTRE_BATCHES, |state, _| {
            if std::mem::take(&mut is_first) {
                sampler.effect_moments(state, &centres, &mut moments)?;
                centres = moments.iter().map(|[first, _]| mean(*first)).collect();
            }
            sampler.effect_moments(state, &centres, &mut moments)?;
            for (sum, found) in sums.iter_mut().zip(&moments) {
                *sum = [0, 1].map(|at| sum[at] + mean(found[at]) / CENTRE_BATCHES as f64);
            }
            Ok(())
        })?;
        let scaling = |(centre, [shift, square]): (&f64, [f64; 2])| {
            let scaling = [centre + shift, square.abs().sqrt()];
            (scaling[0].is_finite() && scaling[1].is_normal())
                .then_some(scaling)
                .ok_or(RunError::NotFinite)
        };
        centres.iter().zip(sums).map(scaling).collect()
    }

    /// Roughly the posterior mean of each parameter.
    pub(super) fn centre(&self, description: &Description) -> Result<Vec<f64>, RunError> {
        // Group effects make up for the noise in the coefficients only if both come from the same states.
        if let Some(normal) = self.sampler.approximation_for_predictions(description) {
            return Ok(normal
                .means()
                .iter()
                .enumerate()
                .map(|(j, &it)| self.sampler.transform(j).at(it)[0])
                .collect());
        }
        let states = self.states(CENTRE_BATCHES, None)?;
        let mean = |j: usize| {
            states.iter().flat_map(|it| it.view().parameters[j]).sum::<f64>()
                / (LANES * CENTRE_BATCHES) as f64
        };
        Ok((0..self.sampler.parameter_count()).map(mean).collect())
    }
}
