//! How long a plan will take. This is the only use of a clock, and it changes no result.

use std::time::Instant;

use gibbs_models::Sampler;
use ubmcqmc_estimator::{Plan, Runner};

use crate::planning::Planned;
use crate::terminal;

/// Multiply-adds below which a run is over in seconds.
const BRIEF_COST: f64 = 1e11;
/// Multiply-adds in the timed sample: under a tenth of a second.
const SAMPLE_COST: u64 = 2_000_000_000;
const LONG_SECONDS: f64 = 10.0;

/// Says how long the plan will take, if that is long.
pub fn announce(planned: &Planned, sampler: &impl Sampler, threads: usize, advice: &str) {
    if planned.sweeps * (sampler.sweep_cost() as f64) < BRIEF_COST {
        return;
    }
    let Some(seconds) = seconds_per_sweep(&planned.plan, sampler, threads) else { return };
    let (seconds, plan) = (seconds * planned.sweeps, &planned.plan);
    if seconds > LONG_SECONDS {
        let size = format!("{} replicates of {} points", plan.replicates(), plan.points());
        terminal::say("note", &format!("{size} will take about {}; {advice}", in_words(seconds)));
    }
}

/// Times a short run without followers, with a block of chains for each thread.
fn seconds_per_sweep(plan: &Plan, sampler: &impl Sampler, threads: usize) -> Option<f64> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if threads == 0 { cores } else { threads.min(cores) };
    let sample = Plan::builder()
        .driver(plan.driver())
        .points(256)
        .replicates(threads.div_ceil(4).max(2) as u64);
    let steps = (SAMPLE_COST / (512 * sampler.sweep_cost().max(1))).max(1);
    let sample = sample.burn_in(0).steps(steps).bias_correction(false).build().ok()?;
    let start = Instant::now();
    let means = ubmcqmc_estimator::from_fn(sampler.parameter_count(), |x, j| x[j]);
    Runner::new().threads(threads).estimate(sampler, &means, &sample).ok()?;
    Some(start.elapsed().as_secs_f64() / (sample.chains() * steps) as f64)
}

fn in_words(seconds: f64) -> String {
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
