//! Which sampler runs a problem.

use std::sync::Arc;

use gibbs_models::{ModelError, Sampler as _};
use metropolis_models::{
    Error as TuningError, GroupedRegression, GroupedSampler, Metropolis, Tuner, Tuning,
};
use ubmcqmc_estimator::{Error as RunError, Pilot};

use super::first::{Made, make, starts_with_gibbs};
use super::posterior::{self, Density};
use super::prior::PriorSampler;
use super::{AnySampler, Chain, ChainKind, Session, explain};
use crate::problem::{Description, Numbers, two_modes};
use crate::{Error, ErrorKind, Problem, Sampler, Stage};

/// A Metropolis chain that forgets its state within this many gradients costs less than a Gibbs chain
/// of a binary model can, so no Gibbs sampler is built to compare.
const UNBEATEN_GRADIENTS: f64 = 10.0;
/// Another processor's rounding moves the check of a density by far less than this, unless the counts are huge.
const CHECK_TOLERANCE: f64 = 1e-5;
const TRIAL_PAIRS: u64 = 16;
/// A scan whose pairs take longer has terms that all but repeat each other.
const LONGEST_SCAN_MEETING: u64 = 200;
/// Pairs meet after about this many relaxation times.
pub(super) const RELAXATIONS_TO_MEET: f64 = 4.0;

/// The choice depends on the problem and the seed alone, so a printed plan can be run again.
pub(crate) fn choose(
    problem: &mut Problem,
    seed: u64,
    session: &Session<'_>,
) -> Result<AnySampler, Error> {
    let observer = session.notes.observer;
    // A regression has had a search of its own, which knows where its priors can make a second mode.
    let tuner =
        Tuner::new(seed).scattered_starts(0).on_step(|| observer.progress(Stage::Pilot, 0.0));
    if problem.description.model.is_prior_only {
        return Ok(AnySampler::Prior(Arc::new(PriorSampler::new(&problem.description)?)));
    } else if problem.description.model.has_groups() {
        return with_groups(problem, &tuner, seed, session);
    }
    let density = match problem.made.take() {
        Some(Made::Sampler(sampler @ AnySampler::Gibbs(_)))
            if problem.asked != Sampler::Metropolis =>
        {
            return Ok(sampler);
        }
        Some(Made::Density(density)) => density,
        _ if starts_with_gibbs(problem.asked, &problem.description) => return gibbs(problem),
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

/// The sampler that a job was planned with.
pub(crate) fn restore(problem: &mut Problem, stored: &Chain) -> Result<AnySampler, Error> {
    if stored.version != stored.kind.version() {
        let (theirs, ours) = (stored.version, stored.kind.version());
        return Err(ErrorKind::Run.because(format!(
            "the job's sampler is of version {theirs}, and this release computes version {ours}; finish it with the release that made it, or plan it again"
        )));
    }
    let sampler = match (problem.made.take(), stored.tuning.clone()) {
        (Some(Made::Sampler(sampler)), _) if sampler.chain().has_same_tuning(stored) => sampler,
        (_, None) if stored.kind == ChainKind::Scan => {
            let tuning = stored.change_of_variables.as_deref().unwrap_or_default();
            let scan =
                posterior::with_terms(&problem.description, &problem.numbers, |model, terms| {
                    model.rescan(terms, tuning)
                });
            AnySampler::Scan(Arc::new(scan.map_err(|it| model_error(it, &problem.description))?))
        }
        (_, None) => gibbs(problem)?,
        (_, Some(tuning)) if problem.description.model.has_groups() => {
            let change = stored.change_of_variables.as_deref();
            let posterior = match stored.kind {
                ChainKind::Quadrature => integrated(&problem.description, &problem.numbers, change),
                _ => posterior::grouped(&problem.description, &problem.numbers, change),
            };
            joint(
                &problem.description,
                posterior.map_err(|it| model_error(it, &problem.description))?,
                Ok(tuning),
            )?
        }
        (made, Some(tuning)) => {
            let density =
                if let Some(Made::Density(density)) = made { density } else { density(problem)? };
            let sampler = Metropolis::new(density, tuning)
                .map_err(|error| explain::tuning_error(&error, &problem.description))?;
            AnySampler::Metropolis(Box::new(sampler))
        }
    };
    let counts: f64 = match problem.description.model.family.law().support().is_discrete() {
        true => (0..problem.description.rows)
            .map(|row| {
                problem.numbers.weight(row)
                    * (problem.numbers.size(row) + problem.numbers.response[row])
            })
            .sum(),
        false => problem.description.total_weight.unwrap_or(0.0),
    };
    let allowed = CHECK_TOLERANCE + 1e3 * f64::EPSILON * counts;
    match stored.density_check.zip(sampler.chain().density_check) {
        Some((stored, found)) if (stored - found).abs() > allowed => Err(ErrorKind::Run.because(format!(
            "the check of the posterior's density gives {found} here, and gave {stored} when the job was planned; finish it with the release that made it, or plan it again"
        ))),
        _ => Ok(sampler),
    }
}

/// The scan runs if the structure favours it and its trial pairs meet soon.
fn with_groups(
    problem: &mut Problem,
    tuner: &Tuner<'_>,
    seed: u64,
    session: &Session<'_>,
) -> Result<AnySampler, Error> {
    let Problem { description, numbers, made, asked, .. } = problem;
    let made = match made.take() {
        Some(made @ (Made::Grouped(_) | Made::Sampler(AnySampler::Scan(_)))) => made,
        _ => make(description, numbers, *asked).map_err(|it| model_error(it, description))?,
    };
    let posterior = match made {
        Made::Grouped(posterior) => *posterior,
        Made::Sampler(scan) => return Ok(scan),
        Made::Density(_) => {
            return Err(ErrorKind::Model.because("the model has lost its group terms".to_owned()));
        }
    };
    if *asked == Sampler::Gibbs || (*asked == Sampler::Auto && posterior.favours_scan()) {
        let scan = posterior::with_terms(description, numbers, |model, terms| {
            model.scan(terms, Some(&posterior))
        });
        match scan.map(|it| AnySampler::Scan(Arc::new(it))) {
            scan if *asked == Sampler::Gibbs => {
                return scan.map_err(|it| model_error(it, description));
            }
            Ok(scan) => {
                let pilot =
                    Pilot::new(seed).pairs(TRIAL_PAIRS).max_meeting_time(LONGEST_SCAN_MEETING);
                match session.runner.pilot(&scan, &pilot) {
                    Ok(_) => return Ok(scan),
                    Err(error @ RunError::Cancelled) => {
                        return Err(explain::run_error(&error, description));
                    }
                    Err(_) => {}
                }
            }
            Err(_) => {}
        }
    }
    let integrated = posterior.favours_quadrature().then(|| integrated(description, numbers, None));
    let posterior = integrated.and_then(Result::ok).unwrap_or(posterior);
    let posterior = posterior.straightened().map_err(|it| model_error(it, description))?;
    let tuning = posterior.tune(tuner);
    joint(description, posterior, tuning)
}

fn integrated(
    description: &Description,
    numbers: &Numbers,
    stored: Option<&[f64]>,
) -> Result<GroupedRegression, ModelError> {
    posterior::with_terms(description, numbers, |model, terms| model.integrated(terms, stored))
}

fn model_error(error: ModelError, description: &Description) -> Error {
    ErrorKind::Model.because(match error {
        ModelError::TwoModes { parameter } => two_modes(parameter, description),
        other => other.to_string().into(),
    })
}

fn joint(
    description: &Description,
    posterior: GroupedRegression,
    tuning: Result<Tuning, TuningError>,
) -> Result<AnySampler, Error> {
    let sampler = tuning.and_then(|tuning| GroupedSampler::new(posterior, tuning));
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
    posterior::density(description, numbers).map_err(|it| model_error(it, description))
}
