//! Densities, tuning and sampling, against closed forms.

mod densities;
mod far_slopes;
mod grouped;
mod regressions;
mod sampling;
mod transforms;
mod tuning;

use metropolis_models::{LogDensity, from_fn};
use proptest::test_runner::{Config, RngSeed};
use ubmcqmc_estimator::Pooled;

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
