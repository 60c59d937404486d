//! A look of a few seconds at how fast the chains mix, before a pilot that could take hours.

use gibbs_models::{LANES, Sampler};
use ubmcqmc_estimator::{Error, Pilot, Runner};

use crate::duration::{self, in_words};
use crate::failure::Failure;
use crate::planning::PlanOptions;
use crate::problem::{AnySampler, Problem};
use crate::{explain, terminal};

/// Multiply-adds: about two seconds.
const BUDGET: u64 = 30_000_000_000;
/// Pairs meet after about this many relaxation times.
const RELAXATIONS_TO_MEET: f64 = 4.0;
const SLOW_STEPS: f64 = 30.0;
const LONG_SECONDS: f64 = 4.0;

/// Refuses chains that will not meet, and says what the pilot will cost if that is much.
pub fn look_ahead(
    options: &PlanOptions,
    problem: &Problem,
    sampler: &AnySampler,
    threads: usize,
) -> Result<(), Failure> {
    let pilot = Pilot::for_choices(&options.builder).lag(1).pairs(LANES as u64);
    let (allowed, affordable) =
        (pilot.allowed_steps(), BUDGET / (2 * LANES as u64 * sampler.sweep_cost()));
    let result = match affordable {
        0..8 => Err(Error::ChainsDidNotMeet { steps: 0 }),
        _ => Runner::new()
            .threads(1)
            .pilot(sampler, &pilot.max_meeting_time(affordable.min(allowed))),
    };
    let steps = match result {
        Ok(times) => times.mean(),
        Err(Error::ChainsDidNotMeet { steps }) if steps < allowed => {
            let expected = RELAXATIONS_TO_MEET * sampler.relaxation_time().unwrap_or(1.0);
            if expected > allowed as f64 {
                let finding = format!(
                    "would take some {expected:.0} steps to meet, past the limit of {allowed}"
                );
                return Err(explain::never_meet(
                    &finding,
                    (4.0 * expected).min(1e9) as u64,
                    problem,
                ));
            }
            expected.max(steps as f64 / 2.0)
        }
        Err(error) => return Err(explain::run_error(&error, problem)),
    };
    let seconds = duration::seconds(steps * options.pilot_sweeps_per_step(), sampler, threads);
    if let Some(seconds) = seconds.filter(|&seconds| seconds > LONG_SECONDS) {
        let mut note = format!("the pilot will take roughly {}", in_words(seconds));
        if steps > SLOW_STEPS {
            let run = if options.tolerance.is_some() {
                ", and the run at the default --tolerance some ten times that"
            } else {
                ""
            };
            let cause = problem.cause_of_slow_mixing();
            note = format!(
                "the sampler mixes slowly, {cause}: chains take about {steps:.0} steps to meet, where 10 is usual. So {note}{run}"
            );
        }
        terminal::say("note", &note);
    }
    Ok(())
}
