//! Fills in what the user left open, from a pilot.

use ubmcqmc_estimator::{Error, Pilot, Plan, PlanBuilder, Runner, Tolerance};

use crate::duration::{self, in_words};
use crate::failure::Failure;
use crate::problem::{Model, Problem};
use crate::progress::with_bar;
use crate::warnings::Warnings;
use crate::{explain, scout, terminal};

/// A run that will take longer says so.
const LONG_SECONDS: f64 = 10.0;

#[derive(Debug)]
pub struct PlanOptions {
    /// Holds every choice that the user made.
    pub builder: PlanBuilder,
    /// None if the user gave the number of points instead.
    pub tolerance: Option<Tolerance>,
    pub burn_in: Option<u64>,
    pub seed: u64,
    pub is_seed_given: bool,
}

pub struct Planned {
    pub plan: Plan,
    pub tolerance: Option<Tolerance>,
    pub is_burn_in_given: bool,
    pub pilot_sweeps: u64,
    /// Expected, with predictions counted as the sweeps that would take as long.
    pub sweeps: f64,
    /// Of an unfinished job, if the result is from those alone.
    pub whole_replicates: Option<u64>,
}

impl PlanOptions {
    /// Refuses impossible choices before any work is done.
    pub fn check(&self) -> Result<(), Failure> {
        let plan = self.builder.clone().burn_in(self.burn_in.unwrap_or(1)).build();
        plan.map(drop).map_err(Failure::usage)
    }

    /// Runs the pilot, and says beforehand how long that and the run will take if it is long.
    pub fn plan(
        &self,
        problem: &Problem,
        model: &Model,
        threads: usize,
        warnings: &mut Warnings,
    ) -> Result<Planned, Failure> {
        if !self.is_seed_given {
            terminal::say("note", &format!("repeat this run with --seed {}", self.seed));
        }
        scout::look_ahead(self, problem, &model.sampler, threads)?;
        let planned = with_bar("pilot", threads, |runner| self.run_pilot(runner, model));
        let planned = planned.map_err(|error| explain::run_error(&error, problem))?;
        warnings.check_plan(&planned.plan);
        let seconds = duration::seconds(planned.sweeps, &model.sampler, threads);
        if let Some(seconds) = seconds.filter(|&seconds| seconds > LONG_SECONDS) {
            let size = format!(
                "{} replicates of {} points",
                planned.plan.replicates(),
                planned.plan.points()
            );
            terminal::say(
                "note",
                &format!(
                    "{size} will take about {}; {}",
                    in_words(seconds),
                    self.advice(&planned.plan)
                ),
            );
        }
        Ok(planned)
    }

    /// Roughly, for each step that the chains take to meet.
    pub fn pilot_sweeps_per_step(&self) -> f64 {
        match (self.tolerance, self.burn_in) {
            (Some(_), _) => 1400.0,
            (None, None) => 3600.0,
            (None, Some(_)) => 60.0,
        }
    }

    fn run_pilot(&self, runner: &Runner<'_>, model: &Model) -> Result<Planned, Error> {
        let sampler = &model.sampler;
        let per_state = |plan: &Plan, cost: u64| {
            plan.chains() as f64 * plan.steps() as f64 * cost as f64 / sampler.sweep_cost() as f64
        };
        let (plan, sweeps, pilot_sweeps) = if let Some(tolerance) = self.tolerance {
            let forecast = runner.plan(sampler, tolerance, &self.builder)?;
            (forecast.plan().clone(), forecast.sweeps(), forecast.pilot_sweeps())
        } else {
            // With a burn-in given, a few pairs still run, to find chains that never meet at little cost.
            let pilot = Pilot::for_choices(&self.builder);
            let times = runner
                .pilot(sampler, &if self.burn_in.is_some() { pilot.pairs(16) } else { pilot })?;
            let plan = self
                .builder
                .clone()
                .burn_in(self.burn_in.unwrap_or_else(|| times.suggested_burn_in()))
                .build()?;
            let controls =
                if plan.control_variates() { sampler.control_variates_cost() } else { 0 };
            let sweeps = plan.chains() as f64
                * ((plan.burn_in() + plan.steps()) as f64 + times.mean())
                + per_state(&plan, controls);
            (
                plan,
                sweeps,
                times.histogram().map(|(time, pairs)| (2 * time - times.lag()) * pairs).sum(),
            )
        };
        Ok(Planned {
            sweeps: sweeps + per_state(&plan, model.predictions.as_ref().map_or(0, |it| it.cost())),
            plan,
            tolerance: self.tolerance,
            is_burn_in_given: self.burn_in.is_some(),
            pilot_sweeps,
            whole_replicates: None,
        })
    }

    fn advice(&self, plan: &Plan) -> &'static str {
        match (self.burn_in, self.tolerance) {
            (Some(burn_in), _) if burn_in > plan.steps() => "a shorter --burn-in is quicker",
            (_, Some(_)) => "a larger --tolerance is quicker",
            (_, None) => "fewer --points are quicker",
        }
    }
}
