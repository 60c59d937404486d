//! `cargo xtask coverage`: how often the error bars of a default fit hold, on posteriors far from normal.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result};
use serde_json::Value;
use statrs::distribution::{ContinuousCDF, StudentsT};
use ubmcqmc_fit::{Data, Family, Fitter, Report, Sampler, Specification};

use crate::files::{self, in_workspace};
use crate::markdown_table::markdown_table;
use crate::models::{Exported, Model, choose};
use crate::terminal::{note, print};

const SEEDS: u64 = 200;
/// Of the Gibbs run that stands for the truth. Its quantiles are three times as accurate as the default's.
const TRUE_TOLERANCE: f64 = 1e-4;
/// Of the run that stands for it where there is no Gibbs sampler. It averages some eight million states.
const TRUE_POINTS_REPLICATES_AND_STEPS: [u64; 3] = [2048, 64, 64];
const SUMMARIES: [&[&str]; 3] = [&["mean"], &["sd"], &["q2.5", "q50", "q97.5"]];
/// The shares of pairs at which the tail of the meeting time is read.
const TAILS: [f64; 4] = [1e-1, 1e-2, 1e-3, 1e-4];
const PREDICTED_ROWS: usize = 5;

/// The arguments of the task.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Fit only this model; repeat the flag or use commas for more
    #[arg(long, value_name = "DATA", value_delimiter = ',')]
    only: Vec<String>,
    /// Fit to this tolerance in place of the default one, which is quicker if it is larger
    #[arg(long, value_name = "T")]
    tolerance: Option<f64>,
    /// Fit the parameters and the effects alone, since predictions can make a run larger
    #[arg(long)]
    no_predictions: bool,
}

/// Prints the shares of intervals that hold, and the tails of the meeting times.
pub fn run(arguments: &Arguments) -> Result<()> {
    let simulated = |name: &str, family: Family, formula: &str| {
        Model::new(name, &in_workspace(&format!("xtask/data/{name}.csv")), family, formula, &[])
    };
    let bundled = |name| Model::bundled(name).clone();
    let mut models = Vec::from(["biopsy", "german"].map(bundled));
    models.extend([
        simulated("separated", Family::Logistic, "cured ~ dose"),
        simulated("rare-dummy", Family::Logistic, "y ~ ."),
    ]);
    models.extend(["menarche", "insurance", "quine", "housing"].map(bundled));
    models.extend([
        simulated("no-dispersion", Family::NegativeBinomial, "y ~ x + g"),
        simulated("rare-category", Family::Ordinal, "y ~ x"),
    ]);
    models.extend(["dyestuff2", "sleepstudy", "cbpp"].map(bundled));
    models.push(simulated(
        "few-levels",
        Family::Linear,
        "mark ~ iced + (1 | buyer) + (iced | shop) + (iced | cake)",
    ));
    models.extend(["cars", "trees", "swiss", "motors", "sleepstudy-priors"].map(bundled));
    let models = choose(
        models,
        &[Exported::ORTHODONT, Exported::BACTERIA, Exported::TOENAIL],
        &arguments.only,
    )?;
    let header = [
        "data",
        "runs that meet the tolerance",
        "means",
        "sds",
        "quantiles",
        "predicted means",
        "their sds",
        "their quantiles",
        "group effects",
        "their sds",
        "pairs",
        "steps by which 90%, 99%, 99.9% and 99.99% have met",
    ];
    print(&markdown_table(
        &header,
        &models.iter().map(|it| row(it, arguments)).collect::<Result<Vec<_>>>()?,
    ));
    Ok(())
}

/// A model without a Gibbs sampler may also predict a few of its own rows.
fn fit(model: &Model, given: &Specification, predicts: bool) -> Result<Report> {
    let text = fs::read_to_string(model.path())?;
    let rows = text.lines().skip(1).step_by(text.lines().count() / PREDICTED_ROWS + 1);
    let new_rows = Vec::from_iter(text.lines().take(1).chain(rows)).join("\n");
    let new_rows =
        (predicts && !model.has_gibbs()).then(|| Data::stream("new rows", new_rows.as_bytes()));
    Ok(Fitter::new(given)?.fit(Data::file(model.path()), new_rows)?)
}

fn row(model: &Model, arguments: &Arguments) -> Result<Vec<String>> {
    let (truth, mut given) = (truth(model, arguments.tolerance)?, model.specification()?);
    note(&format!("{model}: {SEEDS} seeds"));
    // Each is a number of successes, and of tries.
    let (mut tallies, mut times) = ([[0.0; 2]; 9], BTreeMap::new());
    for seed in 1..=SEEDS {
        (given.seed, given.tolerance) = (Some(seed), arguments.tolerance);
        let report = fit(model, &given, !arguments.no_predictions)?;
        let json = serde_json::to_value(&report)?;
        let met = [f64::from(json["diagnostics"]["tolerance_met"] == true), 1.0];
        let of_list = |list: &str| SUMMARIES.map(|fields| covered(&json, &truth, list, fields));
        let found = [met]
            .into_iter()
            .chain(["parameters", "predictions", "group_effects"].into_iter().flat_map(of_list));
        tallies.iter_mut().zip(found).for_each(|(sum, it)| *sum = [sum[0] + it[0], sum[1] + it[1]]);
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
        tallies.map(
            |[held, all]| {
                if all > 0.0 { format!("{:.1}%", 100.0 * held / all) } else { String::new() }
            },
        );
    Ok([model.to_string()]
        .into_iter()
        .chain(shares)
        .chain([pairs.to_string(), TAILS.map(time_of).join(", ")])
        .collect())
}

/// It takes minutes, so it is kept in `target/coverage`.
fn truth(model: &Model, tolerance: Option<f64>) -> Result<Value> {
    let shrinking = if tolerance.is_some_and(|it| it >= 0.01) { 32 } else { 1 };
    let path = in_workspace(&format!("target/coverage/{}-{shrinking}.json", model.slug()));
    if !path.exists() {
        note(&format!("{model}: a long run"));
        let mut given = model.specification()?;
        given.seed = Some(0);
        if model.has_gibbs() {
            (given.sampler, given.tolerance) = (Sampler::Gibbs, Some(TRUE_TOLERANCE));
        } else {
            // A larger tolerance is for a costly model, and lets the truth be smaller too.
            let [points, replicates, steps] = TRUE_POINTS_REPLICATES_AND_STEPS;
            [given.points, given.replicates, given.steps] =
                [points / shrinking, replicates, steps].map(Some);
            given.control_variates = Some(true);
        }
        files::write(&path, fit(model, &given, true)?.to_json())?;
    }
    serde_json::from_slice(&fs::read(&path)?).with_context(|| format!("delete {}", path.display()))
}

/// How many 95% intervals from Student's t hold once they are widened by the truth's own error, and how many
/// there are.
fn covered(report: &Value, truth: &Value, list: &str, fields: &[&str]) -> [f64; 2] {
    let degrees = report["plan"]["replicates"].as_f64().unwrap_or_default() - 1.0;
    let reach = StudentsT::new(0.0, 1.0, degrees).map_or(f64::NAN, |law| law.inverse_cdf(0.975));
    let mut tally = [0.0; 2];
    for (ours, theirs) in entries(&report[list]).zip(entries(&truth[list])) {
        for field in fields {
            let read = |it: &Value| it[field].as_f64().zip(it[format!("mcse_{field}")].as_f64());
            if let Some(((value, error), (exact, exact_error))) = read(ours).zip(read(theirs)) {
                tally = [
                    tally[0] + f64::from((value - exact).abs() <= reach * error.hypot(exact_error)),
                    tally[1] + 1.0,
                ];
            }
        }
    }
    tally
}

/// An ordinal prediction stands for its categories' probabilities.
fn entries(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array()
        .into_iter()
        .flatten()
        .flat_map(|it| it["probabilities"].as_array().map_or(std::slice::from_ref(it), |all| all))
}
