//! What follows a fit: draws, the leave-one-out score, checks and marginal effects.
//!
//! Each has short runs of its own, so it depends on the sampler and the seed, but not on the main run or on the others.

mod checks;
mod context;
mod draws;
mod loo;
mod marginal;
mod rows;

use ubmcqmc_estimator::{Plan, Tolerance};

use self::context::Context;
use crate::report::Analyses;
use crate::sampling::drawing::Drawer;
use crate::sampling::{AnySampler, Session, explain};
use crate::{Error, Interval, Problem, Specification};

/// Roughly the draws that an analysis takes, for the estimate of its time.
const USUAL_DRAWS: u64 = 1024;

/// `main` is the plan of the fit, which lends its seed and its patience.
pub(crate) fn analyse(
    problem: &Problem,
    sampler: &AnySampler,
    main: &Plan,
    wanted: &Specification,
    interval: Interval,
    session: &Session<'_>,
) -> Result<Analyses, Error> {
    let is_checked = wanted.check || wanted.prior_only;
    let further = u64::from(wanted.loo) + u64::from(is_checked) + problem.variations.len() as u64;
    let count = wanted.draws.unwrap_or(0) + further * USUAL_DRAWS;
    let mut found = Analyses::default();
    if count == 0 {
        return Ok(found);
    }
    draws::check_size(&problem.description, wanted)?;
    if wanted.loo {
        loo::check_weights(problem)?;
    }
    let drawer = Drawer::new(sampler, main.seed(), main.max_meeting_time(), count, session)
        .map_err(|error| explain::run_error(&error, &problem.description))?;
    let context = &Context { problem, drawer, main, interval, session };
    found.draws =
        wanted.draws.map(|count| draws::draws(context, count as usize, wanted)).transpose()?;
    if wanted.loo {
        found.loo = Some(loo::score(context, wanted.loo_refits, &mut found.warnings)?);
    }
    found.checks = is_checked.then(|| checks::run(context)).transpose()?;
    let tolerance = wanted.tolerance.unwrap_or(Tolerance::default().value());
    for variation in &problem.variations {
        let (effects, curve) = marginal::effects(context, variation, tolerance)?;
        found.marginal_effects.extend(effects);
        found.curves.push(curve);
    }
    Ok(found)
}
