//! Which sampler runs a problem.

use std::sync::Arc;

use gibbs_models::Sampler as _;
use metropolis_models::{
    Error as TuningError, GroupedRegression, GroupedSampler, Metropolis, Tuner, Tuning,
};
use ubmcqmc_estimator::{Error as RunError, Pilot};

use super::{AnySampler, Session, explain, groups};
use crate::families::Density;
use crate::prepare::Made;
use crate::{Error, ErrorKind, Problem, Sampler, Stage};

/// A Metropolis chain that forgets its state within this many gradients costs less than a Gibbs chain
/// of a binary model can, so no Gibbs sampler is built to compare.
const UNBEATEN_GRADIENTS: f64 = 10.0;
const TRIAL_PAIRS: u64 = 16;
/// Pairs meet after about this many relaxation times.
pub(super) const RELAXATIONS_TO_MEET: f64 = 4.0;

/// The choice depends on the problem and the seed alone, so a printed plan can be run again.
pub(crate) fn choose(
    problem: &mut Problem,
    seed: u64,
    session: &Session<'_>,
) -> Result<AnySampler, Error> {
    let observer = session.notes.observer;
    let tuner = Tuner::new(seed).on_step(|| observer.progress(Stage::Pilot, 0.0));
    if problem.description.model.has_groups() {
        return grouped(problem, |posterior| posterior.tune(&tuner));
    }
    let has_density = problem.description.model.family.rules().density().is_some();
    let density = match problem.made.take() {
        Some(Made::Sampler(sampler @ AnySampler::Gibbs(_)))
            if problem.asked != Sampler::Metropolis =>
        {
            return Ok(sampler);
        }
        Some(Made::Density(density)) => density,
        _ if problem.asked == Sampler::Gibbs || !has_density => return gibbs(problem),
        _ => density(problem)?,
    };
    let gradient_cost = density.cost() as f64;
    let is_only_choice = problem.asked == Sampler::Metropolis || !problem.has_gibbs();
    let tuning = tuner.tune(&density);
    let metropolis = match tuning.and_then(|tuning| Metropolis::new(density, tuning)) {
        Ok(metropolis) => AnySampler::Metropolis(Box::new(metropolis)),
        Err(error) if error == TuningError::Cancelled || is_only_choice => {
            return Err(explain::tuning_error(&error, &problem.description));
        }
        Err(_) => return gibbs(problem),
    };
    let cost = metropolis.sweep_cost() as f64 * metropolis.relaxation_time().unwrap_or(1.0);
    if is_only_choice || cost <= UNBEATEN_GRADIENTS * gradient_cost {
        return Ok(metropolis);
    }
    let Ok(gibbs) = gibbs(problem) else { return Ok(metropolis) };
    let steps = RELAXATIONS_TO_MEET * cost / gibbs.sweep_cost() as f64;
    let pilot = Pilot::new(seed).pairs(TRIAL_PAIRS);
    let cap = ((3.0 * steps) as u64).clamp(1, pilot.allowed_steps());
    match session.runner.pilot(&gibbs, &pilot.max_meeting_time(cap)) {
        Ok(times) if times.mean() < steps => Ok(gibbs),
        Err(error @ RunError::Cancelled) => Err(explain::run_error(&error, &problem.description)),
        _ => Ok(metropolis),
    }
}

/// The sampler that a job was planned with: Gibbs if it stored no tuning.
pub(crate) fn restore(problem: &mut Problem, tuning: Option<&Tuning>) -> Result<AnySampler, Error> {
    let numbers = |tuning: Option<&Tuning>| tuning.map(Tuning::to_numbers);
    let (density, tuning) = match (problem.made.take(), tuning) {
        (Some(Made::Sampler(sampler)), _) if numbers(sampler.tuning()) == numbers(tuning) => {
            return Ok(sampler);
        }
        (_, None) => return gibbs(problem),
        (made, Some(tuning)) if problem.description.model.has_groups() => {
            problem.made = made;
            return grouped(problem, |_| Ok(tuning.clone()));
        }
        (Some(Made::Density(density)), Some(tuning)) => (density, tuning),
        (_, Some(tuning)) => (density(problem)?, tuning),
    };
    let metropolis = Metropolis::new(density, tuning.clone());
    let metropolis =
        metropolis.map_err(|error| explain::tuning_error(&error, &problem.description))?;
    Ok(AnySampler::Metropolis(Box::new(metropolis)))
}

fn grouped(
    problem: &mut Problem,
    tune: impl FnOnce(&GroupedRegression) -> Result<Tuning, TuningError>,
) -> Result<AnySampler, Error> {
    let Problem { description, numbers, made, .. } = problem;
    let posterior = match made.take() {
        Some(Made::Grouped(posterior)) => *posterior,
        _ => groups::posterior(description, numbers)
            .map_err(|error| ErrorKind::Model.because(error.to_string()))?,
    };
    let sampler = tune(&posterior).and_then(|tuning| GroupedSampler::new(posterior, tuning));
    let sampler = sampler.map_err(|error| explain::tuning_error(&error, description))?;
    Ok(AnySampler::Grouped(Arc::new(if description.new_rows.is_some() {
        sampler.with_effect_draws()
    } else {
        sampler
    })))
}

fn gibbs(problem: &Problem) -> Result<AnySampler, Error> {
    problem.gibbs_sampler(&problem.description.gibbs_settings()).map(AnySampler::Gibbs)
}

fn density(Problem { description, numbers, .. }: &Problem) -> Result<Density, Error> {
    let family = description.model.family;
    let missing =
        || ErrorKind::Model.because(format!("a {family} model has no Metropolis sampler"));
    let make = family.rules().density().ok_or_else(missing)?;
    make(description, numbers).map_err(|error| ErrorKind::Model.because(error.to_string()))
}
