use statrs::distribution::{Binomial, DiscreteCDF};
use ubmcqmc_estimator::Driver;

use super::experiment::Experiment;
use crate::measured::Measured;
use crate::models::Dataset;
use crate::reproduce::output::{Findings, Table, Value};
use crate::reproduce::runs::{Job, Outcome, Output, Results};
use crate::reproduce::sizes::Sizes;

pub(super) const EXPERIMENT: Experiment =
    Experiment { name: "pilot", title: "Meeting times and the burn-in", jobs, findings };

/// With the paper's coupling, and with the two-scale one.
fn pilots(dataset: Dataset, sizes: &Sizes) -> [Job; 2] {
    let paper = Job::paper(dataset, Driver::Iid, 1, sizes.pilot_pairs);
    let pilot = Job { output: Output::MeetingTimes, ..paper };
    [pilot, pilot.two_scale()]
}

fn jobs(sizes: &Sizes) -> Vec<Job> {
    Dataset::ALL.into_iter().flat_map(|dataset| pilots(dataset, sizes)).collect()
}

fn findings(sizes: &Sizes, results: &Results) -> Findings {
    let mut table = Table::new("pilot", "Meeting times τ and the burn-in k", "data");
    for dataset in Dataset::ALL {
        let [paper, two_scale] = pilots(dataset, sizes).map(|job| &results[job]);
        let burn_in = |outcome| {
            let quantile = upper_percentile(outcome);
            Value::Estimate((quantile * 2.0).with_sizes(sizes.pilot_pairs, Sizes::FULL.pilot_pairs))
        };
        let mean =
            |outcome: &Outcome| Value::Estimate(Measured::mean(&outcome.sorted_meeting_times()));
        table
            .row(dataset.to_string())
            .cell("mean τ", mean(paper))
            .cell("k", burn_in(paper))
            .cell("mean τ, two-scale", mean(two_scale))
            .cell("k, two-scale", burn_in(two_scale));
    }
    let mut findings = Findings::new(format!(
        "k is twice the 99% quantile of {} meeting times, with its error from the exact bootstrap. \
         The other experiments use the paper's k, not this one. The last two columns are for \
         starts near the posterior and the two-scale coupling.",
        sizes.pilot_pairs
    ));
    findings.show(table);
    findings
}

/// The 99% quantile. That of a resample is at most t if enough of its draws are, which is binomial.
fn upper_percentile(outcome: &Outcome) -> Measured {
    let times = outcome.sorted_meeting_times();
    let pairs = times.len() as u64;
    let rank = (99 * pairs).div_ceil(100);
    let quantile = times[rank as usize - 1];
    let (mut met, mut below, mut mean, mut mean_square) = (0, 0.0, 0.0, 0.0);
    for (&time, count) in &outcome.meeting_times {
        met += count;
        let law = Binomial::new(met as f64 / pairs as f64, pairs);
        let (at_most, gap) = (law.map_or(1.0, |law| law.sf(rank - 1)), time as f64 - quantile);
        mean += (at_most - below) * gap;
        mean_square += (at_most - below) * gap * gap;
        below = at_most;
    }
    Measured::new(quantile, (mean_square - mean * mean).max(0.0).sqrt())
}

#[test]
fn the_percentile_of_even_times_has_its_textbook_error() {
    let meeting_times = (1..=10_000).map(|time| (time, 1)).collect();
    let percentile = upper_percentile(&Outcome { meeting_times, ..Outcome::default() });
    assert_eq!(percentile.value, 9900.0);
    approx::assert_relative_eq!(
        percentile.error,
        (10_000.0 * 0.99 * 0.01_f64).sqrt(),
        max_relative = 0.01
    );
}
