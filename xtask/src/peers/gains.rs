//! What the even points and the control variates each take off the variance of a default plan.

use anyhow::{Context, Result};
use serde_json::Value;
use ubmcqmc_estimator::Driver;
use ubmcqmc_fit::{Data, Sampler, Specification};

use super::ours::TOLERANCES;
use crate::markdown_table::markdown_table;
use crate::measured::rounded;
use crate::models::Model;
use crate::terminal::note;

pub(super) const HEADING: &str = "## What each idea is worth";
const REPLICATES: u64 = 256;
/// The sampler that runs, the model, and the sampler that is asked for.
const ROWS: [(&str, &str, Sampler); 14] = [
    ("Gibbs, linear", "boston", Sampler::Auto),
    ("Gibbs, linear", "california", Sampler::Auto),
    ("Gibbs, probit", "vaso", Sampler::Gibbs),
    ("Gibbs, probit", "mroz", Sampler::Gibbs),
    ("Gibbs, logistic", "pima", Sampler::Gibbs),
    ("Metropolis", "vaso", Sampler::Auto),
    ("Metropolis", "mroz", Sampler::Auto),
    ("Metropolis", "pima", Sampler::Auto),
    ("Metropolis", "biopsy", Sampler::Auto),
    ("Metropolis", "quine", Sampler::Auto),
    ("Metropolis", "housing", Sampler::Auto),
    ("Metropolis, with groups", "sleepstudy", Sampler::Auto),
    ("Metropolis, with groups", "cbpp", Sampler::Auto),
    ("scan over group terms", "sleepstudy", Sampler::Gibbs),
];

/// A part of the page, from its heading on.
pub(super) fn section() -> Result<String> {
    let mut rows = Vec::new();
    for (kind, name, sampler) in ROWS {
        let model = Model::bundled(name);
        note(&format!("{model}: the gains of {kind}"));
        let mut row = vec![kind.to_owned(), model.to_string()];
        for &tolerance in &TOLERANCES[..2] {
            row.extend(cells(model, sampler, tolerance)?);
        }
        rows.push(row);
    }
    let header = [
        "sampler",
        "data",
        "points at 0.01",
        "their gain",
        "gain of control variates",
        "of both",
        "points at 0.001",
        "their gain",
        "gain of control variates",
        "of both",
    ];
    Ok(format!(
        "{HEADING}

A gain is the factor by which the variance of the worst mean rises if an idea is switched off, with `--driver iid` or
`--control-variates off`. All else stays as the pilot planned it for that tolerance, so the two gains need not multiply to that of both. Each
variance is from {REPLICATES} replicates, which makes a gain accurate to about {:.0}%. One pair that meets very late can still carry a
variance, and that is what a gain far below 1 shows. A cell is empty if the plan uses no
control variates. `cargo xtask bench-peers --gains-only` renews this table alone.

{}",
        100.0 * (4.0 / REPLICATES as f64).sqrt(),
        markdown_table(&header, &rows)
    ))
}

fn cells(model: &Model, sampler: Sampler, tolerance: f64) -> Result<[String; 4]> {
    let fit = |given: &Specification| -> Result<Value> {
        Ok(serde_json::to_value(ubmcqmc_fit::fit(given, Data::file(model.path()))?)?)
    };
    let mut given = model.specification()?;
    given.sampler = sampler;
    given.seed = Some(1);
    given.tolerance = Some(tolerance);
    let plan = fit(&given)?["plan"].take();
    let is_controlled = plan["control_variates"] == true;
    given.tolerance = None;
    [given.points, given.steps, given.burn_in] =
        ["points", "steps", "burn_in"].map(|it| plan[it].as_u64());
    given.replicates = Some(REPLICATES);

    let mut variance = |driver: Option<Driver>, is_controlled: bool| {
        given.driver = driver;
        given.control_variates = Some(is_controlled);
        let error = fit(&given)?["diagnostics"]["relative_error"].as_f64();
        error.map(|it| it * it).context("a report has no error")
    };
    let planned = variance(None, is_controlled)?;
    let mut gain =
        |driver, is_controlled| anyhow::Ok(rounded(variance(driver, is_controlled)? / planned));
    let of_points = gain(Some(Driver::Iid), is_controlled)?;
    let [of_controls, of_both] = match is_controlled {
        true => [gain(None, false)?, gain(Some(Driver::Iid), false)?],
        false => [String::new(), of_points.clone()],
    };
    Ok([plan["points"].to_string(), of_points, of_controls, of_both])
}
