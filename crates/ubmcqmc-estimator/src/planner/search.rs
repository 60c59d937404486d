//! The cheapest burn-in, steps and replicates for a point set.

use std::ops::RangeInclusive;

use super::correction::CorrectionNoise;
use super::effort::Effort;
use super::probes::Noise;
use super::size::Size;
use crate::plan::{MAX_REPLICATES, MAX_STEPS};
use crate::summary::Averaging;
use crate::{MeetingTimes, Plan, PlanBuilder, PlanError, Scheme, Tolerance};

/// Fewer would leave an error bar that is itself more than a fifth in error.
const LEAST_REPLICATES: u64 = 16;
/// Both the probe's variance and the main run's are estimates. The plan stays this many of their
/// combined standard errors inside the tolerance.
const MARGIN: f64 = 1.5;
/// The correction is heavy-tailed, so error bars hold only while it is a small part of the error.
const MOST_CORRECTION_SHARE: f64 = 0.05;
/// A batch runs its followers until its last pair meets, which is near this quantile.
const SLOWEST_LANE: f64 = 0.92;
/// Quantiles get this many times the states that they need, for a margin, if that takes under so many
/// multiply-adds: about a quarter of a second.
const QUANTILE_MARGIN: f64 = 2.25;
const CHEAP_COST: f64 = 5e9;

pub(super) struct Search<'a> {
    pub(super) choices: &'a PlanBuilder,
    pub(super) tolerance: Tolerance,
    pub(super) averaging: Averaging,
    pub(super) effort: Effort,
    /// The multiply-adds of a sweep.
    pub(super) sweep_cost: f64,
    /// The cost of a step that is averaged, in sweeps.
    pub(super) averaged_step: f64,
    pub(super) correction: &'a CorrectionNoise,
    pub(super) times: &'a MeetingTimes,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    pub(super) size: Size,
    averaging: Averaging,
    burn_in: u64,
    steps: u64,
    replicates: u64,
    /// Of the worst mean, in posterior variances.
    pub(super) variance: f64,
    pub(super) sweeps: f64,
}

impl Candidate {
    pub(super) fn plan(&self, choices: &PlanBuilder) -> Result<Plan, PlanError> {
        let builder = choices.clone().driver(self.size.driver).points(self.size.points);
        let builder = builder.replicates(self.replicates).burn_in(self.burn_in);
        let builder = builder.control_variates(self.averaging == Averaging::Controlled);
        if choices.scheme == Scheme::Ensemble { builder.steps(self.steps) } else { builder }.build()
    }
}

/// The point sets that the choices allow.
///
/// # Errors
/// If they allow none, so that no pilot is run in vain.
pub(super) fn sizes(choices: &PlanBuilder, least: u64) -> Result<Vec<Size>, PlanError> {
    let fixed = choices.points.or(choices.steps.filter(|_| choices.scheme == Scheme::Sequential));
    let all = fixed.map_or_else(
        || (least.ilog2()..=32).map(|degree| 1 << degree).collect(),
        |points| vec![points],
    );
    let check =
        |points: u64| choices.clone().points(points).burn_in(choices.burn_in.unwrap_or(1)).build();
    check(all[all.len() - 1])?;
    let plans = all.into_iter().filter_map(|points| check(points).ok());
    Ok(plans.map(|plan| Size { driver: plan.driver(), points: plan.points() }).collect())
}

impl Search<'_> {
    /// None if nothing under `most_sweeps` meets the tolerance.
    pub(super) fn cheapest(
        &self,
        size: Size,
        noise: Noise,
        mut most_sweeps: f64,
    ) -> Option<Candidate> {
        let is_ensemble = self.choices.scheme == Scheme::Ensemble;
        let chains = if is_ensemble { size.points as f64 } else { 1.0 };
        let fixed_steps = if is_ensemble { self.choices.steps } else { Some(size.points) };
        let least_replicates = self.choices.replicates.unwrap_or(LEAST_REPLICATES);
        let (follower_steps, mut best) = (self.times.quantile(SLOWEST_LANE), None);
        let least_states = self.least_states(least_replicates);
        let is_controlled = self.averaging == Averaging::Controlled;
        let margin =
            if is_controlled { self.effort.controlled_margin } else { self.effort.plain_margin };
        let quantile_states = self.quantile_states(noise);
        for burn_in in ladder(self.choices.burn_in, self.correction.horizon()) {
            for steps in ladder(fixed_steps, MAX_STEPS) {
                let leader_steps = (burn_in + steps).max(follower_steps + self.choices.lag - 1);
                let plain_steps = leader_steps + follower_steps - steps;
                let sweeps = chains * (plain_steps as f64 + self.averaged_step * steps as f64);
                if sweeps * least_replicates as f64 >= most_sweeps {
                    break;
                }
                let states = chains * steps as f64;
                if states < least_states
                    || (fixed_steps.is_none() && steps < self.effort.least_steps)
                {
                    continue;
                }
                let average = margin * noise.mean / states;
                let correction = self.correction.variance(burn_in, steps) / chains;
                let is_tame = correction <= MOST_CORRECTION_SHARE * average;
                if !is_tame && self.choices.burn_in.is_none() {
                    continue;
                }
                let most_replicates = ((most_sweeps / sweeps) as u64).min(MAX_REPLICATES);
                let least = (quantile_states / states).ceil() as u64;
                let Some(replicates) = self.replicates(
                    average + correction,
                    noise.replicates,
                    least..=most_replicates,
                ) else {
                    continue;
                };
                let sweeps = sweeps * replicates as f64;
                if sweeps < most_sweeps {
                    let variance = (average + correction) / replicates as f64;
                    let averaging = self.averaging;
                    best = Some(Candidate {
                        size,
                        averaging,
                        burn_in,
                        steps,
                        replicates,
                        variance,
                        sweeps,
                    });
                    most_sweeps = sweeps;
                }
            }
        }
        best
    }

    /// The states that the whole run must average for its quantiles.
    fn quantile_states(&self, noise: Noise) -> f64 {
        let needed = noise.quantile / self.tolerance.for_quantiles().powi(2);
        let cheap = CHEAP_COST / (self.sweep_cost * self.averaged_step);
        cheap.min(QUANTILE_MARGIN * needed).max(needed)
    }

    /// The states that a replicate must average for its error bars to hold, unless the choices
    /// leave that no freedom.
    fn least_states(&self, replicates: u64) -> f64 {
        let PlanBuilder { scheme, points, steps, .. } = self.choices;
        if steps.is_some() || (*scheme == Scheme::Sequential && points.is_some()) {
            return 0.0;
        }
        let for_tails = self
            .tolerance
            .tail()
            .map_or(0.0, |tail| self.effort.least_tail_states / tail / replicates as f64);
        if self.averaging == Averaging::Controlled {
            for_tails.max(self.effort.least_controlled_states)
        } else {
            for_tails
        }
    }

    /// The fewest replicates in `range` that meet the tolerance if each has this variance, as so many `probed` ones showed.
    fn replicates(&self, variance: f64, probed: u64, range: RangeInclusive<u64>) -> Option<u64> {
        let needed = |replicates: u64| {
            let noise = 2.0 / (replicates - 1) as f64 + 2.0 / (probed - 1) as f64;
            variance * (MARGIN * noise.sqrt()).exp() / self.tolerance.value().powi(2)
        };
        let enough = |replicates: &u64| needed(*replicates) <= *replicates as f64;
        if self.choices.replicates.is_some() {
            return self.choices.replicates.filter(|it| enough(it) && it >= range.start());
        }
        // The margin shrinks as replicates are added, so its least gives a number to count up from.
        let least = (needed(MAX_REPLICATES) as u64).max(LEAST_REPLICATES).max(*range.start());
        (least..=*range.end()).find(enough)
    }
}

/// The fixed value, or else values from 1 to about `most` that grow by a sixteenth.
fn ladder(fixed: Option<u64>, most: u64) -> impl Iterator<Item = u64> {
    let next = move |&value: &u64| {
        (fixed.is_none() && value < most).then(|| (value + 1 + value / 16).min(most))
    };
    std::iter::successors(Some(fixed.unwrap_or(1)), next)
}
