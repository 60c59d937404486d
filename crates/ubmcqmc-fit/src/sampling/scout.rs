//! A look of a few seconds at how fast the chains mix, before a pilot that could take hours.

use gibbs_models::{LANES, Sampler};
use ubmcqmc_estimator::{Error as RunError, Pilot};

use super::AnySampler;
use super::choice::RELAXATIONS_TO_MEET;
use super::duration::{self, in_words};
use super::{Session, explain};
use crate::problem::Description;
use crate::specification::Checked;
use crate::{Error, Message, Setting};

/// Multiply-adds: about two seconds.
const BUDGET: u64 = 30_000_000_000;
const SLOW_STEPS: f64 = 30.0;
const LONG_SECONDS: f64 = 4.0;

/// Refuses chains that will not meet, and says what the pilot will cost if that is much. Returns
/// roughly the steps that a pair takes to meet.
pub(super) fn look_ahead(
    checked: &Checked,
    description: &Description,
    sampler: &AnySampler,
    session: &Session<'_>,
) -> Result<f64, Error> {
    let pilot = Pilot::for_choices(&checked.choices).lag(1).pairs(LANES as u64);
    let (allowed, affordable) =
        (pilot.allowed_steps(), BUDGET / (2 * LANES as u64 * sampler.sweep_cost()));
    let result = match affordable {
        0..8 => Err(RunError::ChainsDidNotMeet { steps: 0 }),
        _ => session.runner.pilot(sampler, &pilot.max_meeting_time(affordable.min(allowed))),
    };
    let steps = match result {
        Ok(times) => times.mean(),
        Err(RunError::ChainsDidNotMeet { steps }) if steps < allowed => {
            let expected = RELAXATIONS_TO_MEET * sampler.relaxation_time().unwrap_or(1.0);
            if expected > allowed as f64 {
                let finding = format!(
                    "would take some {expected:.0} steps to meet, past the limit of {allowed}"
                );
                return Err(explain::never_meet(
                    &finding,
                    (4.0 * expected).min(1e9) as u64,
                    description,
                ));
            }
            expected.max(steps as f64 / 2.0)
        }
        Err(error) => return Err(explain::run_error(&error, description)),
    };
    let seconds =
        duration::seconds(steps * pilot_sweeps_per_step(checked, sampler), sampler, session);
    if let Some(time) = seconds.filter(|&seconds| seconds > LONG_SECONDS).map(in_words) {
        let mut note = message!("the pilot will take roughly {time}");
        if steps > SLOW_STEPS {
            let run = match checked.tolerance {
                Some(_) => message!(
                    ", and the run at the default ",
                    Setting::Tolerance,
                    " some ten times that"
                ),
                None => Message::default(),
            };
            let cause = explain::cause_of_slow_mixing(description);
            note = message!(
                "the sampler mixes slowly, {cause}: chains take about {steps:.0} steps to meet, where 10 is usual. So ",
                note,
                run
            );
        }
        session.notes.note(note);
    }
    Ok(steps)
}

/// Roughly, for each step that the chains take to meet.
fn pilot_sweeps_per_step(checked: &Checked, sampler: &AnySampler) -> f64 {
    match (checked.tolerance, checked.given.burn_in) {
        (Some(_), _) if sampler.controlled_variance().is_some_and(|it| it < 1e-3) => 250.0,
        (Some(_), _) => 1400.0,
        (None, None) => 3600.0,
        (None, Some(_)) => 60.0,
    }
}
