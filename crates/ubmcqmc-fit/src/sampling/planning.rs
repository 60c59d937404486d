//! Fills in what the user left open, from a pilot.

use gibbs_models::Sampler;
use ubmcqmc_estimator::{Pilot, Plan, Runner};

use super::duration::{self, LONG_SECONDS, in_words};
use super::groups::Picker;
use super::trials::{SURVEY_BATCHES, Trials};
use super::{Chain, Model, Planned, Session, choice, explain, scout};
use crate::predict::{Predictions, StandIns, survey};
use crate::specification::Checked;
use crate::{Error, Message, Problem, Setting, checks};

/// Chooses the sampler and runs the pilot. It says beforehand how long the pilot and the run will
/// take, if that is long.
pub(crate) fn plan(
    checked: &Checked,
    problem: &mut Problem,
    session: &mut Session<'_>,
) -> Result<(Model, Planned), Error> {
    if checked.given.seed.is_none() {
        session.notes.note(message!("repeat this run with ", Setting::Seed.set_to(checked.seed)));
    }
    let sampler = choice::choose(problem, checked.seed, session)?;
    let Problem { description, numbers, .. } = problem;
    let meeting_time = scout::look_ahead(checked, description, &sampler, session)?;
    let trials = Trials {
        sampler: &sampler,
        meeting_time,
        seed: checked.seed,
        observer: session.notes.observer,
    };
    let centre =
        trials.centre(description).map_err(|error| explain::run_error(&error, description))?;
    description.effect_scalings =
        trials.effect_scalings().map_err(|error| explain::run_error(&error, description))?;
    description.agreement = (!description.model.is_prior_only)
        .then(|| checks::compare(description, numbers, &centre, &mut session.notes));
    let mut hardest = Vec::new();
    if description.new_rows.is_some() {
        let states = trials
            .states(SURVEY_BATCHES, Some(&Picker::new(description, &numbers.new)))
            .map_err(|error| explain::run_error(&error, description))?;
        let sketch;
        (sketch, hardest) = survey(
            description,
            &numbers.new,
            sampler.approximation_for_predictions(description),
            &states,
            &mut session.notes,
        )?;
        description.sketch = Some(sketch);
    }

    let mut model = Model::new(sampler, description, &numbers.new)?;
    let normal = model.sampler.base.approximation_for_predictions(description);
    let cost = model.prediction_cost();
    // A prediction that has no control variates would, as a stand-in, deny them to the parameters.
    let is_judged = !description.model.has_groups()
        && normal.is_some() == model.sampler.base.normal_approximation().is_some();
    let stand_ins = description.sketch.as_ref().filter(|_| is_judged).zip(checked.tolerance).map(
        |(sketch, tolerance)| {
            StandIns::new(
                Predictions::new(description, sketch, &numbers.new, &hardest, normal),
                tolerance,
                cost,
            )
        },
    );
    model.sampler.set_stand_ins(stand_ins);
    let has_floor = !is_judged && description.sketch.is_some();
    let planned = run_pilot(checked, &model, has_floor, &session.runner)
        .map_err(|error| explain::run_error(&error, description))?;
    model.sampler.set_stand_ins(None);
    let (replicates, points) = (planned.plan.replicates(), planned.plan.points());
    if !planned.plan.is_unbiased() {
        session.notes.warn(message!(
            "the sequential scheme has a bias of order 1/N (N = {points}) that the mcse does not include; ",
            Setting::Scheme.set_to("ensemble"),
            " has none"
        ));
    }
    let seconds = duration::seconds(planned.sweeps, &model.sampler.base, session);
    if let Some(time) = seconds.filter(|&seconds| seconds > LONG_SECONDS).map(in_words) {
        session.notes.note(message!(
            "{replicates} replicates of {points} points will take about {time}; ",
            advice(checked, &planned.plan)
        ));
    }
    Ok((model, Planned { seconds, ..planned }))
}

/// If the run `has_floor`, it averages enough states to give any mean the accuracy that a quantile is allowed.
fn run_pilot(
    checked: &Checked,
    model: &Model,
    has_floor: bool,
    runner: &Runner<'_>,
) -> Result<Planned, ubmcqmc_estimator::Error> {
    let (sampler, choices, burn_in) = (&model.sampler, &checked.choices, checked.given.burn_in);
    let per_state = |plan: &Plan, cost: u64| {
        plan.chains() as f64 * plan.steps() as f64 * cost as f64 / sampler.base.sweep_cost() as f64
    };
    let (plan, sweeps, pilot_sweeps) = if let Some(tolerance) = checked.tolerance {
        let forecast = runner.plan(sampler, tolerance, choices)?;
        let mut plan = forecast.plan().clone();
        if has_floor && checked.given.steps.is_none() {
            let steps = (tolerance.for_quantiles().powi(-2) / plan.chains() as f64).ceil() as u64;
            plan = plan.to_builder().steps(steps.max(plan.steps())).build()?;
        }
        let added = (plan.chains() * (plan.steps() - forecast.plan().steps())) as f64;
        (plan, forecast.sweeps() + added, forecast.pilot_sweeps())
    } else {
        // With a burn-in given, a few pairs still run, to find chains that never meet at little cost.
        let pilot = Pilot::for_choices(choices);
        let times = runner
            .pilot(&sampler.base, &if burn_in.is_some() { pilot.pairs(16) } else { pilot })?;
        let burn_in = burn_in.unwrap_or_else(|| times.suggested_burn_in());
        let plan = choices.clone().burn_in(burn_in).build()?;
        let controls = if plan.control_variates() { sampler.control_variates_cost() } else { 0 };
        let sweeps = plan.chains() as f64 * ((burn_in + plan.steps()) as f64 + times.mean())
            + per_state(&plan, controls);
        let sweeps_of = |(time, pairs): (u64, u64)| (2 * time - times.lag()) * pairs;
        (plan, sweeps, times.histogram().map(sweeps_of).sum())
    };
    Ok(Planned {
        sweeps: sweeps + per_state(&plan, model.prediction_cost()),
        plan,
        chain: Chain { moves: sampler.base.moves(), ..sampler.base.chain() },
        tolerance: checked.tolerance,
        is_burn_in_given: burn_in.is_some(),
        pilot_sweeps,
        seconds: None,
    })
}

fn advice(checked: &Checked, plan: &Plan) -> Message {
    match (checked.given.burn_in, checked.tolerance) {
        (Some(burn_in), _) if burn_in > plan.steps() => {
            message!("a shorter ", Setting::BurnIn, " is quicker")
        }
        (_, Some(_)) => message!("a larger ", Setting::Tolerance, " is quicker"),
        (_, None) => message!("fewer ", Setting::Points, " are quicker"),
    }
}
