//! How long work will take. It reads a clock, and changes no result.

use std::time::Instant;

use gibbs_models::{LANES, Sampler};
use ubmcqmc_estimator::{Driver, Plan, Scheme, from_fn};

use super::AnySampler;
use super::Session;

/// A run that will take longer says so.
pub(super) const LONG_SECONDS: f64 = 10.0;
/// Multiply-adds below which work is over in a few seconds.
const BRIEF_COST: f64 = 4e10;
/// Multiply-adds in the timed sample: under a tenth of a second.
const SAMPLE_COST: u64 = 1_000_000_000;

/// For so many sweeps. None if they are too few to be worth timing.
pub(crate) fn seconds(sweeps: f64, sampler: &AnySampler, session: &Session<'_>) -> Option<f64> {
    if sweeps * (sampler.sweep_cost() as f64) < BRIEF_COST {
        return None;
    }
    let chains = LANES as u64;
    let steps = (SAMPLE_COST / (chains * sampler.sweep_cost())).max(1);
    let sample = Plan::builder().scheme(Scheme::Sequential).driver(Driver::Iid).points(steps);
    let sample = sample.replicates(chains).burn_in(0).bias_correction(false).build().ok()?;
    let (start, means) = (Instant::now(), from_fn(sampler.parameter_count(), |x, j| x[j]));
    session.runner.estimate(sampler, &means, &sample).ok()?;
    Some(start.elapsed().as_secs_f64() * sweeps / (chains * steps) as f64 / session.cores as f64)
}

pub(crate) fn in_words(seconds: f64) -> String {
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (unit, name) =
        units.into_iter().find(|(unit, _)| seconds >= 2.0 * unit).unwrap_or((1.0, "seconds"));
    format!("{:.0} {name}", seconds / unit)
}

#[test]
fn a_duration_takes_the_largest_unit_that_gives_two() {
    let words = [11.0, 119.0, 150.1, 1e4, 1e6, 1e9].map(in_words);
    assert_eq!(words, ["11 seconds", "119 seconds", "3 minutes", "3 hours", "12 days", "32 years"]);
}
