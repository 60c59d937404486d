//! The estimator, on samplers whose answers are known.

mod bivariate_normal;
mod examples;
mod execution;
mod jobs;
mod lag;
mod pooling;
mod posterior;
mod regressions;
mod small_models;
mod streaming;
mod tolerance;
mod unbiasedness;

use proptest::test_runner::{Config, RngSeed};
use ubmcqmc_estimator::Pooled;

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases, ..Config::default() }
}

/// The distance from the exact value, in standard errors.
fn score(estimate: Pooled, exact: f64) -> f64 {
    ((estimate.value() - exact) / estimate.standard_error()).abs()
}
