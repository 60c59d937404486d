//! Fills in what the user left open, from a pilot.

use gibbs_models::Sampler;
use ubmcqmc_estimator::{Error, Pilot, Plan, PlanBuilder, Runner, Tolerance};

use crate::failure::Failure;

#[derive(Debug)]
pub struct PlanOptions {
    /// Holds every choice that the user made.
    pub builder: PlanBuilder,
    /// None if the user gave the number of points instead.
    pub tolerance: Option<Tolerance>,
    pub burn_in: Option<u64>,
    pub seed: u64,
}

pub struct Planned {
    pub plan: Plan,
    /// Expected.
    pub sweeps: f64,
    pub pilot_sweeps: u64,
}

impl PlanOptions {
    /// Refuses impossible choices before any work is done.
    pub fn check(&self) -> Result<(), Failure> {
        self.builder
            .clone()
            .burn_in(self.burn_in.unwrap_or(1))
            .build()
            .map(drop)
            .map_err(Failure::usage)
    }

    pub fn plan(&self, runner: &Runner<'_>, sampler: &impl Sampler) -> Result<Planned, Error> {
        if let Some(tolerance) = self.tolerance {
            let forecast = runner.plan(sampler, tolerance, &self.builder)?;
            let (sweeps, pilot_sweeps) = (forecast.sweeps(), forecast.pilot_sweeps());
            return Ok(Planned { plan: forecast.plan().clone(), sweeps, pilot_sweeps });
        }
        let times = runner.pilot(sampler, &self.pilot())?;
        let plan = self
            .builder
            .clone()
            .burn_in(self.burn_in.unwrap_or_else(|| times.suggested_burn_in()))
            .build()?;
        Ok(Planned {
            sweeps: plan.chains() as f64 * ((plan.burn_in() + plan.steps()) as f64 + times.mean()),
            pilot_sweeps: times.histogram().map(|(time, pairs)| (2 * time - 1) * pairs).sum(),
            plan,
        })
    }

    /// With a burn-in given, a few pairs still run, to find chains that never meet at little cost.
    fn pilot(&self) -> Pilot {
        let pilot = Pilot::for_choices(&self.builder);
        if self.burn_in.is_some() { pilot.pairs(16) } else { pilot }
    }
}
