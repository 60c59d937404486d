//! `cargo xtask coverage`: how often the error bars of a default fit hold, on posteriors far from normal.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result};
use serde_json::Value;
use statrs::distribution::{ContinuousCDF, StudentsT};
use ubmcqmc_fit::{Data, Report, Sampler, fit};

use crate::files::{self, in_workspace};
use crate::markdown_table::markdown_table;
use crate::models::Model;
use crate::terminal::{note, print};

const SEEDS: u64 = 200;
/// Of the Gibbs run that stands for the truth. Its quantiles are three times as accurate as the default's.
const TRUE_TOLERANCE: f64 = 1e-4;
const SUMMARIES: [&[&str]; 3] = [&["mean"], &["sd"], &["q2.5", "q50", "q97.5"]];
/// The shares of pairs at which the tail of the meeting time is read.
const TAILS: [f64; 4] = [1e-1, 1e-2, 1e-3, 1e-4];

/// Prints the shares of intervals that hold, and the tails of the meeting times.
pub fn run() -> Result<()> {
    let simulated = |name: &str, formula: &str| {
        Model::logistic(name, &in_workspace(&format!("xtask/data/{name}.csv")), formula, &[])
    };
    let models = [
        Model::bundled("biopsy").clone(),
        Model::bundled("german").clone(),
        simulated("separated", "cured ~ dose"),
        simulated("rare-dummy", "y ~ ."),
    ];
    let header = [
        "data",
        "runs that meet the tolerance",
        "means",
        "sds",
        "quantiles",
        "pairs",
        "steps by which 90%, 99%, 99.9% and 99.99% have met",
    ];
    print(&markdown_table(&header, &models.iter().map(row).collect::<Result<Vec<_>>>()?));
    Ok(())
}

fn row(model: &Model) -> Result<Vec<String>> {
    let (truth, mut given) = (truth(model)?, model.specification()?);
    note(&format!("{model}: {SEEDS} seeds"));
    let (mut met, mut covered, mut times) = (0.0, [0.0; 3], BTreeMap::new());
    for seed in 1..=SEEDS {
        given.seed = Some(seed);
        let report = fit(&given, Data::file(model.path()))?;
        let json = serde_json::to_value(&report)?;
        met += f64::from(json["diagnostics"]["tolerance_met"] == true);
        for (sum, fields) in covered.iter_mut().zip(SUMMARIES) {
            *sum += share_covered(&json, &truth, fields).context("a report lacks a field")?;
        }
        report
            .meeting_times()
            .histogram()
            .for_each(|(time, pairs)| *times.entry(time).or_insert(0) += pairs);
    }
    let pairs: u64 = times.values().sum();
    let time_of = |tail: f64| {
        let is_reached = |time: &&u64| {
            times.range(**time + 1..).map(|it| it.1).sum::<u64>() as f64 <= tail * pairs as f64
        };
        times.keys().find(is_reached).map_or(String::new(), u64::to_string)
    };
    let shares =
        [met].into_iter().chain(covered).map(|sum| format!("{:.1}%", 100.0 * sum / SEEDS as f64));
    Ok([model.to_string()]
        .into_iter()
        .chain(shares)
        .chain([pairs.to_string(), TAILS.map(time_of).join(", ")])
        .collect())
}

/// It takes minutes, so it is kept in `target/coverage`.
fn truth(model: &Model) -> Result<Value> {
    let path = in_workspace(&format!("target/coverage/{}.json", model.slug()));
    if !path.exists() {
        note(&format!("{model}: a long run of the Gibbs sampler"));
        let mut given = model.specification()?;
        (given.sampler, given.tolerance, given.seed) =
            (Sampler::Gibbs, Some(TRUE_TOLERANCE), Some(0));
        files::write(&path, Report::to_json(&fit(&given, Data::file(model.path()))?))?;
    }
    serde_json::from_slice(&fs::read(&path)?).with_context(|| format!("delete {}", path.display()))
}

/// By 95% intervals from Student's t, widened by the truth's own error.
fn share_covered(report: &Value, truth: &Value, fields: &[&str]) -> Option<f64> {
    let degrees = report["plan"]["replicates"].as_f64()? - 1.0;
    let reach = StudentsT::new(0.0, 1.0, degrees).ok()?.inverse_cdf(0.975);
    let (ours, theirs) = (report["parameters"].as_array()?, truth["parameters"].as_array()?);
    let mut covered = 0.0;
    for ((ours, theirs), field) in
        ours.iter().zip(theirs).flat_map(|pair| fields.iter().map(move |it| (pair, it)))
    {
        let read = |it: &Value| it[field].as_f64().zip(it[format!("mcse_{field}")].as_f64());
        let ((value, error), (exact, exact_error)) = (read(ours)?, read(theirs)?);
        covered += f64::from((value - exact).abs() <= reach * error.hypot(exact_error));
    }
    Some(covered / (ours.len() * fields.len()) as f64)
}
