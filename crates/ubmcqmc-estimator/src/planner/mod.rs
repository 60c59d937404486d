//! From a tolerance to a plan.
//!
//! In posterior variances, a replicate of C chains that each average M steps has the variance
//! θ(N)/(C·M) + c(k, M)/C. The first term is the MCMC part's, and probes measure θ. The second is
//! the correction's, and a run of coupled pairs bounds c. A search then finds the cheapest plan.

mod correction;
mod probes;
mod search;

use gibbs_models::Sampler;

use self::correction::CorrectionNoise;
use self::probes::Probes;
use self::search::{Candidate, Search};
use crate::moments::Powers;
use crate::test_function::Subject;
use crate::{Driver, Error, Pilot, Plan, PlanBuilder, PlanError, Runner, Tolerance};

const PILOT_PAIRS: u64 = 256;

/// A plan for a tolerance, and what its pilot expects of it.
#[derive(Debug, Clone, PartialEq)]
pub struct Forecast {
    plan: Plan,
    relative_error: f64,
    sweeps: f64,
    pilot_sweeps: u64,
}

impl Forecast {
    /// The plan.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// The expected [`Moments::relative_error`](crate::Moments::relative_error). It lies below the
    /// tolerance by a margin for the noise of both runs.
    pub fn relative_error(&self) -> f64 {
        self.relative_error
    }

    /// The expected cost of the plan, in sweeps of one chain.
    pub fn sweeps(&self) -> f64 {
        self.sweeps
    }

    /// The cost of the pilot, likewise.
    pub fn pilot_sweeps(&self) -> u64 {
        self.pilot_sweeps
    }
}

/// A point set.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Size {
    driver: Driver,
    points: u64,
}

pub(crate) fn plan(
    runner: &Runner<'_>,
    sampler: &impl Sampler,
    tolerance: Tolerance,
    choices: &PlanBuilder,
) -> Result<Forecast, Error> {
    let sizes = search::sizes(choices)?;
    let mut pilot = Pilot::new(choices.seed).pairs(PILOT_PAIRS);
    if let Some(cap) =
        choices.max_meeting_time.or(choices.burn_in.map(|k| Pilot::DEFAULT_CAP.max(2 * k)))
    {
        pilot = pilot.max_meeting_time(cap);
    }
    let pairs = pilot.plan()?;
    let powers = Powers::centred_on(sampler, &pairs)?;
    let subject = Subject {
        function: &powers,
        is_conditional: true,
        watched_outputs: sampler.parameter_count(),
    };
    let (coupled, squared_gaps) = runner.run(sampler, &subject, &pairs)?;
    let times = coupled.diagnostics().meeting_times();

    let (mut probes, first) = Probes::start(runner, sampler, choices, times)?;
    let correction = CorrectionNoise::new(&squared_gaps, times, powers.largest_unit(&first));
    let search = Search { choices, tolerance, correction: &correction, times };
    // Each round measures a size that was only guessed at, so the rounds come to an end.
    let best = loop {
        let mut best: Option<(f64, Candidate)> = None;
        for &size in &sizes {
            let weight = size.driver_weight(sampler);
            let limit = best.map_or(f64::INFINITY, |(cost, _)| cost);
            let probing = probes.sweeps_to_measure(size);
            let found = search.cheapest(size, probes.variance(size), limit / weight - probing);
            best = found.map(|it| (weight * (it.sweeps + probing), it)).or(best);
        }
        let (_, best) = best.ok_or(PlanError::ToleranceOutOfReach)?;
        if probes.sweeps_to_measure(best.size) == 0.0 {
            break best;
        }
        probes.measure(best.size)?;
    };
    Ok(Forecast {
        plan: best.plan(choices)?,
        relative_error: best.variance.sqrt(),
        sweeps: best.sweeps,
        pilot_sweeps: coupled.diagnostics().sweeps() + probes.sweeps(),
    })
}

impl Size {
    /// The time of a sweep with its row, in multiply-adds. Harase's rows are the quickest to make.
    fn driver_weight(self, sampler: &impl Sampler) -> f64 {
        let per_uniform = if self.driver == Driver::Harase { 10.0 } else { 50.0 };
        sampler.sweep_cost() as f64 + per_uniform * sampler.row_len() as f64
    }
}
