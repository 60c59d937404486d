//! A first look at the posterior, before a run that will take long.

use ubmcqmc_estimator::{Plan, Tolerance};

use crate::digits::brief;
use crate::messages::Notes;
use crate::problem::Description;
use crate::sampling::{Model, Planned, Session, explain};
use crate::{Error, Interval, Message, Report, Setting, render};

struct Look {
    /// A run that will take longer gets a first look.
    patience_seconds: f64,
    points: u64,
    replicates: u64,
    least_steps: u64,
    /// There is none if it would take more than this share of the run.
    most_share: f64,
    /// With even points, the error falls as the time to about this power.
    rate: f64,
}

const LOOK: Look = Look {
    patience_seconds: 60.0,
    points: 8,
    replicates: 8,
    least_steps: 32,
    most_share: 0.25,
    rate: 0.55,
};
/// It sets the first look's random numbers apart from the run's.
const SEED_MASK: u64 = u64::from_be_bytes(*b"1st look");

/// Notes the table of a short run of its own, which changes no result.
pub(crate) fn show(
    model: &Model,
    planned: &Planned,
    description: &Description,
    interval: Interval,
    session: &Session<'_>,
) -> Result<(), Error> {
    let Some(seconds) = planned.seconds.filter(|&it| it > LOOK.patience_seconds) else {
        return Ok(());
    };
    let steps = planned.plan.burn_in().max(LOOK.least_steps);
    let sweeps = LOOK.points * LOOK.replicates * (2 * planned.plan.burn_in() + steps);
    if sweeps as f64 > LOOK.most_share * planned.sweeps {
        return Ok(());
    }
    let plan = Plan::builder().points(LOOK.points).replicates(LOOK.replicates).steps(steps);
    let plan =
        plan.burn_in(planned.plan.burn_in()).control_variates(planned.plan.control_variates());
    let Ok(plan) = plan.seed(planned.plan.seed() ^ SEED_MASK).build() else { return Ok(()) };
    let posterior = match session.runner.posterior_with(&model.sampler, &model.function, &plan) {
        Ok(posterior) => posterior,
        Err(error @ ubmcqmc_estimator::Error::Cancelled) => {
            return Err(explain::run_error(&error, description));
        }
        // So short a run can fail where the long one will not.
        Err(_) => return Ok(()),
    };
    let short = Planned { plan, tolerance: None, ..planned.clone() };
    let silent = Notes { observer: &(), warnings: Vec::new() };
    let table =
        render::parameters(&Report::new(description.clone(), &short, posterior, interval, silent));
    let of_pilot = seconds * planned.pilot_sweeps as f64 / planned.sweeps;
    let advice = planned.tolerance.map(|it| quicker(it, seconds, LOOK.patience_seconds - of_pilot));
    session.notes.note(message!(
        "PRELIMINARY results, from a short run with its own errors; the full run follows",
        advice.unwrap_or_default(),
        "\n\n{table}"
    ));
    Ok(())
}

/// Names the tolerance at which a run of so many `seconds` would take those `allowed`.
fn quicker(tolerance: Tolerance, seconds: f64, allowed: f64) -> Message {
    let least = tolerance.value() * (seconds / allowed).powf(LOOK.rate);
    let unit = 10_f64.powf(least.log10().floor());
    match (least / unit).ceil() * unit {
        rounded if rounded < 1.0 => message!(
            ". With ",
            Setting::Tolerance.set_to(brief(rounded, 1)),
            ", a fit takes about a minute"
        ),
        _ => message!(". No ", Setting::Tolerance, " would bring this fit under a minute"),
    }
}
