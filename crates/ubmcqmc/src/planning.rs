//! Fills in what the user left open: the burn-in from a pilot, and the size from a budget.

use ubmcqmc_estimator::{MeetingTimes, Pilot, Plan, PlanBuilder};

use crate::failure::Failure;

/// Multiply-adds in a run of default size: a few seconds. It counts work, never time, so that the
/// plan is the same on every machine.
const BUDGET: f64 = 6e10;
const DEFAULT_POINTS: [u64; 11] = [16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384];
const PILOT_STEPS: u64 = 10_000;

#[derive(Debug)]
pub struct PlanOptions {
    pub builder: PlanBuilder,
    pub points: Option<u64>,
    pub burn_in: Option<u64>,
    pub seed: u64,
}

impl PlanOptions {
    /// Refuses impossible choices before any work is done.
    pub fn check(&self) -> Result<(), Failure> {
        self.plan(&MeetingTimes::default(), 0).map(drop)
    }

    /// With a burn-in given, a few pairs still run, to find chains that never meet at little cost.
    pub fn pilot(&self) -> Pilot {
        match self.burn_in {
            None => Pilot::new(self.seed).max_meeting_time(PILOT_STEPS),
            Some(burn_in) => {
                Pilot::new(self.seed).pairs(16).max_meeting_time(PILOT_STEPS.max(2 * burn_in))
            }
        }
    }

    pub fn plan(&self, pilot: &MeetingTimes, sweep_cost: u64) -> Result<Plan, Failure> {
        let builder =
            self.builder.clone().burn_in(self.burn_in.unwrap_or_else(|| pilot.suggested_burn_in()));
        let with_points = |points| builder.clone().points(points).build();
        if let Some(points) = self.points {
            return with_points(points).map_err(Failure::usage);
        }
        let cost = |plan: &Plan| {
            let sweeps = (plan.burn_in() + plan.steps()) as f64 + 2.0 * pilot.mean();
            plan.chains() as f64 * sweeps * sweep_cost as f64
        };
        // The largest size within the budget, or else the smallest that the driver serves.
        let mut plan =
            with_points(DEFAULT_POINTS[DEFAULT_POINTS.len() - 1]).map_err(Failure::usage)?;
        for smaller in
            DEFAULT_POINTS.into_iter().rev().filter_map(|points| with_points(points).ok())
        {
            if cost(&plan) > BUDGET {
                plan = smaller;
            }
        }
        Ok(plan)
    }
}
