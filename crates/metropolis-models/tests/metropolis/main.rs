//! Densities, tuning and sampling, against closed forms.

mod curves;
mod densities;
mod example;
mod far_slopes;
mod grouped;
mod modes;
mod regressions;
mod sampling;
mod transforms;
mod tuning;

use gibbs_models::Sampler;
use metropolis_models::{LogDensity, Metropolis, Tuner, from_fn};
use proptest::test_runner::{Config, RngSeed};
use ubmcqmc_estimator::{Moments, Plan, Pooled, Runner, Tolerance};

const EULER: f64 = 0.577_215_664_901_532_9;

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases, ..Config::default() }
}

/// The first coordinate is the logarithm of a standard exponential variable, and so is the second less
/// the first. Each of those is skewed, with the mean −γ and the variance π²/6.
fn log_exponentials() -> impl LogDensity {
    from_fn(2, |x, gradient| {
        let (first, second) = (x[0], x[1] - x[0]);
        gradient.copy_from_slice(&[second.exp() - first.exp(), 1.0 - second.exp()]);
        first - first.exp() + second - second.exp()
    })
}

/// The distance from an exact value, in standard errors.
fn score(estimate: Pooled, exact: f64) -> f64 {
    (estimate.value() - exact).abs() / estimate.standard_error()
}

fn sampler_of<D: LogDensity>(density: D, tuner: &Tuner<'_>) -> Metropolis<D> {
    let tuning = tuner.tune(&density).unwrap();
    Metropolis::new(density, tuning).unwrap()
}

/// A run that is planned for a tolerance of 0.01.
fn planned_run(sampler: &impl Sampler, seed: u64) -> Moments {
    let runner = Runner::new();
    let forecast = runner.plan(sampler, Tolerance::new(0.01).unwrap(), &Plan::builder().seed(seed));
    runner.moments(sampler, forecast.unwrap().plan()).unwrap()
}

/// The worst score of the `exact` means and sds after a burn-in of 1, with the correction and without it.
fn scores_without_burn_in(sampler: &impl Sampler, exact: &[[f64; 2]]) -> [f64; 2] {
    [true, false].map(|is_corrected| {
        let plan = Plan::builder().points(256).burn_in(1).steps(4).replicates(200).seed(1);
        let moments =
            Runner::new().moments(sampler, &plan.bias_correction(is_corrected).build().unwrap());
        worst_score(&moments.unwrap(), exact)
    })
}

/// Over the `exact` means and sds of the first parameters.
fn worst_score(moments: &Moments, exact: &[[f64; 2]]) -> f64 {
    let of_parameter = |(j, &[mean, sd]): (usize, &[f64; 2])| {
        score(moments.means()[j], mean).max(score(moments.sds()[j], sd))
    };
    exact.iter().enumerate().map(of_parameter).fold(0.0, f64::max)
}

/// From nodes that each have a log weight, and each parameter's mean and variance there.
fn means_and_sds<const N: usize>(
    nodes: impl Iterator<Item = (f64, [[f64; 2]; N])>,
) -> [[f64; 2]; N] {
    let (mut total, mut sums) = (0.0, [[0.0; 2]; N]);
    for (log_weight, moments) in nodes {
        total += log_weight.exp();
        for ([first, second], [mean, variance]) in sums.iter_mut().zip(moments) {
            *first += log_weight.exp() * mean;
            *second += log_weight.exp() * (variance + mean * mean);
        }
    }
    sums.map(|[first, second]| [first / total, (second / total - (first / total).powi(2)).sqrt()])
}
