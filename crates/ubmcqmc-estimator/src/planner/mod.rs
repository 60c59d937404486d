//! From a tolerance to a plan.
//!
//! In posterior variances, a replicate of C chains that each average M steps has the variance
//! θ(N)/(C·M) + c(k, M)/C. The first term is the MCMC part's, and probes measure θ. The second is
//! the correction's, and a run of coupled pairs bounds c. A search then finds the cheapest plan.
//! Both terms are measured with and without control variates, on the same chains.

mod correction;
mod effort;
mod outputs;
mod probes;
mod search;
mod size;

use gibbs_models::Sampler;

use self::correction::CorrectionNoise;
use self::effort::Effort;
pub(crate) use self::outputs::Outputs;
use self::probes::Probes;
use self::search::{Candidate, Search};
use crate::engine::executor::Executor;
use crate::summary::{Averaging, Detail, Scaling, Summarizer};
use crate::{Doubt, Error, MeetingTimes, Moments, Pilot, Plan, PlanBuilder, PlanError, Tolerance};

/// A meeting is late if it takes this many times as long as the longest that was foreseen.
const FAR_LONGER: u64 = 4;

/// A plan for a tolerance, and what its pilot expects of it.
#[derive(Debug, Clone, PartialEq)]
pub struct Forecast {
    plan: Plan,
    relative_error: f64,
    sweeps: f64,
    pilot_sweeps: u64,
    /// The pilot's, at a lag of 1.
    meeting_times: MeetingTimes,
}

impl Forecast {
    /// Returns the plan.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Returns the expected [`Moments::relative_error`](crate::Moments::relative_error). It lies
    /// below the tolerance by a margin for the noise of both runs.
    pub fn relative_error(&self) -> f64 {
        self.relative_error
    }

    /// Returns the expected cost of the plan, in sweeps of one chain. Control variates count as the
    /// sweeps that would take as long.
    pub fn sweeps(&self) -> f64 {
        self.sweeps
    }

    /// Returns the cost of the pilot, likewise.
    pub fn pilot_sweeps(&self) -> u64 {
        self.pilot_sweeps
    }

    /// Returns the signs, if there are any, that the run of this plan met something which the pilot did not.
    pub fn doubts(&self, moments: &Moments) -> Vec<Doubt> {
        let times = moments.diagnostics().meeting_times().at_unit_lag();
        let (longest, foreseen) = (times.max(), self.meeting_times.longest_among(times.pairs()));
        let is_late = longest > FAR_LONGER * foreseen;
        let late = is_late.then_some(Doubt::LateMeeting { longest, foreseen });
        late.into_iter().chain(moments.doubt()).collect()
    }
}

pub(crate) fn plan(
    executor: &Executor<'_>,
    sampler: &impl Sampler,
    tolerance: Tolerance,
    choices: &PlanBuilder,
) -> Result<Forecast, Error> {
    let averagings = averagings(sampler, choices);
    let effort = Effort::new(sampler, averagings);
    let sizes = search::sizes(choices, effort.least_points)?;
    let pairs = Pilot::for_choices(choices).pairs(effort.pairs).plan()?;
    let scaling = &Scaling::new(sampler, &pairs)?;
    let coupled =
        executor.run(sampler, &Summarizer::new(scaling, averagings, Detail::Gaps), &pairs)?;
    // A longer lag only lowers the weight of each gap, so a bound for a lag of 1 holds for it too.
    let times = &coupled.estimate.diagnostics().meeting_times().at_unit_lag();

    let detail = if tolerance.tail().is_some() { Detail::Marginals } else { Detail::Moments };
    let summarizer = Summarizer::new(scaling, averagings, detail);
    let (mut probes, unit) =
        Probes::start(executor, sampler, summarizer, tolerance, choices, times, effort)?;
    let corrections: Vec<CorrectionNoise> =
        coupled.squared_gaps.iter().map(|gaps| CorrectionNoise::new(gaps, times, unit)).collect();
    // Each round measures a size that was only guessed at, or doubles a probe, so the rounds come to an end.
    let best = loop {
        let mut best: Option<(f64, Candidate)> = None;
        for (index, (&averaging, correction)) in
            averagings.iter().zip(&corrections).enumerate().rev()
        {
            let controls = if averaging == Averaging::Controlled {
                sampler.control_variates_cost()
            } else {
                0
            };
            for &size in &sizes {
                // Where quantiles size the run, plain means can look good enough. Under heavy tails they often are not.
                let noise = |index: usize| probes.noise(size, index).mean;
                if scaling.marginal_scores.is_some() && noise(index) > noise(averagings.len() - 1) {
                    continue;
                }
                let weight = size.driver_weight(sampler);
                let averaged_step = 1.0 + controls as f64 / weight;
                let search = Search {
                    choices,
                    tolerance,
                    averaging,
                    effort,
                    sweep_cost: weight,
                    averaged_step,
                    correction,
                    times,
                };
                let limit = best.map_or(f64::INFINITY, |(cost, _)| cost);
                let probing = probes.sweeps_to_measure(size);
                let found =
                    search.cheapest(size, probes.noise(size, index), limit / weight - probing);
                best = found.map(|it| (weight * (it.sweeps + probing), it)).or(best);
            }
        }
        let (_, best) = best.ok_or(PlanError::ToleranceOutOfReach)?;
        if probes.sweeps_to_measure(best.size) > 0.0 {
            probes.measure(best.size)?;
        } else if !probes.enlarge(best.size, effort.probed_share * best.sweeps)? {
            break best;
        }
    };
    Ok(Forecast {
        plan: best.plan(choices)?,
        relative_error: best.variance.sqrt(),
        sweeps: best.sweeps,
        pilot_sweeps: coupled.estimate.diagnostics().sweeps() + probes.sweeps(),
        meeting_times: times.clone(),
    })
}

fn averagings(sampler: &impl Sampler, choices: &PlanBuilder) -> &'static [Averaging] {
    match sampler.normal_approximation().map(|_| choices.control_variates) {
        None | Some(Some(false)) => &[Averaging::Plain],
        Some(Some(true)) => &[Averaging::Controlled],
        Some(None) => &[Averaging::Plain, Averaging::Controlled],
    }
}
