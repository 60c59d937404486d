//! Our side: the installed command as a whole process, and two of its kernels.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use gibbs_models::{Sampler, Settings};
use serde_json::Value;
use ubmcqmc_estimator::{Plan, Runner};

use super::curve::Curve;
use crate::commands::succeed;
use crate::measured::Measured;
use crate::models::{Exact, Model};

pub(super) const TOLERANCES: [f64; 3] = [1e-2, 1e-3, 1e-4];
/// A tolerance is timed with up to this many seeds, or until this many seconds are spent.
const SEEDS: u64 = 5;
const SECONDS_FOR_SEEDS: f64 = 4.0;
/// After a run this long, the last tolerance would take too long. So it would with groups, and so would any in a hard model.
const LONGEST_SECONDS: f64 = 4.0;

/// For each tolerance, the run of median time.
pub(super) fn curve(command: &Path, model: &Model) -> Result<Curve> {
    let mut curve = Curve::default();
    for tolerance in TOLERANCES {
        let (start, mut runs) = (Instant::now(), Vec::new());
        for seed in (1..=SEEDS)
            .take_while(|&seed| seed == 1 || start.elapsed().as_secs_f64() < SECONDS_FOR_SEEDS)
        {
            runs.push(fit(command, model, &format!("--tolerance {tolerance} --seed {seed}"))?);
        }
        runs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (seconds, means) = &runs[runs.len() / 2];
        let means: Vec<_> = means.iter().map(|it| Measured::new(it.mean, it.mean_error)).collect();
        curve.add(model, *seconds, &means);
        let is_long = *seconds > LONGEST_SECONDS;
        if (is_long && model.is_hard())
            || (tolerance < TOLERANCES[0] && (is_long || model.has_groups()))
        {
            break;
        }
    }
    Ok(curve)
}

/// The seconds of one run on one thread, and its parameters.
pub(super) fn fit(command: &Path, model: &Model, flags: &str) -> Result<(f64, Vec<Exact>)> {
    let flags = format!("{flags} --threads 1 --format json");
    let (start, mut fit) = (Instant::now(), Command::new(command));
    let output =
        succeed(fit.arg("fit").arg(model.path()).args(model.flags()).args(flags.split(' ')))?;
    let seconds = start.elapsed().as_secs_f64();
    let mut report: Value = serde_json::from_slice(&output)?;
    let parameters = serde_json::from_value(report["parameters"].take());
    Ok((seconds, parameters.context("the report lacks its parameters")?))
}

/// One chain's Gibbs sweep, with the making of its uniforms and the averaging of its moments.
pub(super) fn sweep_seconds(model: &Model) -> Result<f64> {
    let sampler = &model.sampler(&Settings::default())?;
    let steps = (20_000_000 / sampler.sweep_cost()).max(16);
    let plan = Plan::builder()
        .points(256)
        .replicates(2)
        .burn_in(0)
        .steps(steps)
        .bias_correction(false)
        .build()?;
    let start = Instant::now();
    Runner::new().threads(1).moments(sampler, &plan)?;
    Ok(start.elapsed().as_secs_f64() / (plan.chains() * steps) as f64)
}

/// One Pólya-Gamma quantile, at the model's own linear predictors.
pub(super) fn quantile_seconds(model: &Model) -> Result<f64> {
    const QUANTILES: usize = 1 << 22;
    let (frame, exact) = (model.frame()?, model.coefficients());
    let predictor = |row: &[f64]| row.iter().zip(exact).map(|(x, beta)| x * beta.mean).sum();
    let tilts: Vec<f64> = frame.design().chunks(exact.len()).map(predictor).collect();
    let uniforms: Vec<f64> =
        (1..=QUANTILES).map(|i| (i as f64 * std::f64::consts::SQRT_2).fract()).collect();
    let (mut out, start) = (tilts.clone(), Instant::now());
    for uniforms in uniforms.chunks_exact(tilts.len()) {
        inverse_cdf::polya_gamma::quantiles(&tilts, uniforms, black_box(&mut out))?;
    }
    Ok(start.elapsed().as_secs_f64() / (QUANTILES - QUANTILES % tilts.len()) as f64)
}
