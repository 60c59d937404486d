//! The report as a table to read.

use std::io::{self, Write};

use super::digits::{brief, with_error};
use crate::model::{CoefficientPrior, DEFAULT_PRIOR_SCALE};
use crate::report::{ModelReport, Report};
use crate::terminal::printable;

const LEGEND: &str = "\
mean and sd describe the posterior. Each mcse is the Monte Carlo standard error of the
number on its left: how far that number may be from its exact value.";

pub fn write(report: &Report, out: &mut impl Write) -> io::Result<()> {
    for (label, text) in heading(report) {
        writeln!(out, "{label:<9}{}", printable(&text))?;
    }
    let mut rows = vec![["parameter", "mean", "mcse_mean", "sd", "mcse_sd"].map(String::from)];
    for parameter in &report.parameters {
        let ([mean, mcse_mean], [sd, mcse_sd]) = (
            with_error(parameter.mean, parameter.mcse_mean),
            with_error(parameter.sd, parameter.mcse_sd),
        );
        rows.push([printable(&parameter.name), mean, mcse_mean, sd, mcse_sd]);
    }
    for column in 1..5 {
        align_points(rows[1..].iter_mut().map(|row| &mut row[column]).collect());
    }
    let widths: [usize; 5] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    writeln!(out)?;
    for row in &rows {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.chars().count()));
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("   ").trim_end())?;
    }
    writeln!(out, "\n{LEGEND}")
}

fn align_points(cells: Vec<&mut String>) {
    let before_point = |cell: &str| cell.find(['.', 'e']).unwrap_or(cell.len());
    let widest = cells.iter().map(|cell| before_point(cell)).max().unwrap_or(0);
    for cell in cells {
        cell.insert_str(0, &" ".repeat(widest - before_point(cell)));
    }
}

fn heading(
    Report { rows, dropped_rows, model, plan, diagnostics, .. }: &Report,
) -> [(&'static str, String); 7] {
    let event = model
        .event
        .as_ref()
        .map_or(String::new(), |event| format!(" for P({} = {event})", model.response));
    let dropped =
        if *dropped_rows > 0 { format!(" ({dropped_rows} dropped)") } else { String::new() };
    let scale = if model.standardized { ", standardized predictors" } else { "" };
    let bias = if plan.unbiased { "unbiased" } else { "bias of order 1/N" };
    let times = &diagnostics.meeting_times;
    let outcome = if diagnostics.tolerance_met == Some(true) { "within" } else { "past" };
    let tolerance = plan
        .tolerance
        .map_or(String::new(), |it| format!(", {outcome} the tolerance of {}", brief(it)));
    [
        ("Formula", model.formula.clone()),
        ("Model", format!("{} regression{event}, {rows} rows{dropped}{scale}", model.family)),
        ("Prior", prior(model)),
        (
            "Method",
            format!("{} scheme ({bias}), {} driver, seed {}", plan.scheme, plan.driver, plan.seed),
        ),
        (
            "Plan",
            format!(
                "{} replicates of {} points, burn-in {}, {} steps averaged",
                plan.replicates, plan.points, plan.burn_in, plan.steps
            ),
        ),
        (
            "Chains",
            format!(
                "met after {:.1} steps on average, 99% by step {}, all by step {}",
                times.mean, times.q99, times.max
            ),
        ),
        (
            "Error",
            format!(
                "at most {} posterior sds in a mean{tolerance}",
                brief(diagnostics.relative_error)
            ),
        ),
    ]
}

fn prior(model: &ModelReport) -> String {
    let coefficients = match &model.prior {
        CoefficientPrior::Flat => "flat".to_owned(),
        CoefficientPrior::Normal { sd } => format!("normal with mean 0 and sd {}", brief(*sd)),
        CoefficientPrior::Scaled { .. } => {
            format!("normal with sd {DEFAULT_PRIOR_SCALE} on the scale of the data")
        }
    };
    match &model.variance_prior {
        Some(prior) => format!(
            "{coefficients}; sigma2 inverse gamma with shape {} and scale {}",
            brief(prior.shape),
            brief(prior.scale)
        ),
        None => coefficients,
    }
}
