//! What is read of a model's group effects.

use std::sync::Arc;

use gibbs_models::{LANES, Lanes, SweepError};
use metropolis_models::{GroupScan, GroupedSampler};
use ubmcqmc_estimator::{Draws, TestFunction};

use super::prior::PriorSampler;
use crate::derived::{View, ZERO};
use crate::predict::Predictions;
use crate::problem::{Description, NewNumbers, used_effects};

/// Any sampler of a model with groups.
pub(super) enum EffectReader {
    Joint(Arc<GroupedSampler>),
    Scan(Arc<GroupScan>),
    Prior(Arc<PriorSampler>),
}

impl EffectReader {
    pub(super) fn effect_count(&self) -> usize {
        match self {
            Self::Joint(it) => it.effect_count(),
            Self::Scan(it) => it.effect_count(),
            Self::Prior(it) => it.effect_count(),
        }
    }

    pub(super) fn effect_moments(
        &self,
        state: &[Lanes],
        centres: &[f64],
        out: &mut [[Lanes; 2]],
    ) -> Result<(), SweepError> {
        match self {
            Self::Joint(it) => it.effect_moments(state, centres, out),
            Self::Scan(it) => it.effect_moments(state, centres, out),
            Self::Prior(it) => {
                for ((out, effect), centre) in out.iter_mut().zip(it.effects(state)).zip(centres) {
                    *out = [1, 2].map(|power| effect.map(|value| (value - centre).powi(power)));
                }
                Ok(())
            }
        }
    }

    /// Each effect beside a value with the same mean, and then those of one new level for each term.
    pub(super) fn draws(&self, state: &[Lanes]) -> Result<Vec<[Lanes; 2]>, SweepError> {
        let room = |columns: usize| vec![[ZERO; 2]; self.effect_count() + columns];
        match self {
            Self::Joint(it) => {
                let mut out = room(it.column_count());
                it.effect_draws(state, &mut out).map(|()| out)
            }
            Self::Scan(it) => {
                let mut out = room(it.column_count());
                it.effect_draws(state, &mut out).map(|()| out)
            }
            Self::Prior(it) => Ok(it.effects(state).iter().map(|&effect| [effect; 2]).collect()),
        }
    }
}

/// Picks the effects that the new rows take, so that predictions can treat them as further parameters.
pub(super) struct Picker {
    used: Vec<usize>,
    linear_count: usize,
}

impl Picker {
    pub(super) fn new(description: &Description, new: &NewNumbers) -> Self {
        let groups = &description.model.groups;
        Self { used: used_effects(groups, &new.groups), linear_count: description.linear_count() }
    }

    /// Extends a view's parameters and means.
    pub(super) fn append(
        &self,
        sampler: &EffectReader,
        state: &[Lanes],
        [parameters, means]: [&mut Vec<Lanes>; 2],
    ) -> Result<(), SweepError> {
        let draws = sampler.draws(state)?;
        // The effects' means make up for much of the coefficients' noise, so that must stay in.
        means[..self.linear_count].copy_from_slice(&parameters[..self.linear_count]);
        parameters.extend(self.used.iter().map(|&at| draws[at][0]));
        means.extend(self.used.iter().map(|&at| draws[at][1]));
        Ok(())
    }
}

/// The outputs of any predictions, and then each effect's standardized mean and square.
pub(crate) struct Effects {
    sampler: EffectReader,
    centres: Vec<f64>,
    factors: Vec<f64>,
    pub(super) predictions: Option<(Predictions, Picker)>,
}

impl Effects {
    pub(super) fn new(
        sampler: EffectReader,
        description: &Description,
        new: &NewNumbers,
        predictions: Option<Predictions>,
    ) -> Self {
        let (centres, factors) = description
            .effect_scalings
            .iter()
            .map(|[centre, scale]| (centre, scale.recip()))
            .unzip();
        Self {
            sampler,
            centres,
            factors,
            predictions: predictions.map(|it| (it, Picker::new(description, new))),
        }
    }

    fn write(&self, draws: &Draws<'_>, out: &mut [Lanes]) -> Result<(), SweepError> {
        let (of_predictions, of_effects) = out.split_at_mut(out.len() - 2 * self.centres.len());
        let moments = of_effects.as_chunks_mut().0;
        self.sampler.effect_moments(draws.state(), &self.centres, moments)?;
        for ([mean, square], factor) in moments.iter_mut().zip(&self.factors) {
            (*mean, *square) =
                (mean.map(|it| it * factor), square.map(|it| it * (factor * factor)));
        }
        if let Some((predictions, picker)) = &self.predictions {
            let [mut parameters, mut means] = [draws.parameters(), draws.means()]
                .map(|all| all[..predictions.parameter_count].to_vec());
            picker.append(&self.sampler, draws.state(), [&mut parameters, &mut means])?;
            predictions.write(
                View { parameters: &parameters, means: &means, scores: None },
                of_predictions,
            );
        }
        Ok(())
    }
}

impl TestFunction for Effects {
    fn output_count(&self) -> usize {
        self.predictions.as_ref().map_or(0, |(it, _)| it.output_count()) + 2 * self.centres.len()
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        self.write(draws, out).unwrap_or_else(|_| out.fill([f64::NAN; LANES]));
    }
}
