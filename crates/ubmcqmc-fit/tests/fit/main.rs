//! The library as a program uses it.

mod analyses;
mod calibration;
mod grouped_models;
mod groups;
mod observers;
mod priors;
mod records;
mod results;
mod specifications;

use proptest::test_runner::{Config, RngSeed};
use ubmcqmc_fit::{Column, Data, Specification};

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases, ..Config::default() }
}

fn quick(formula: &str) -> Specification {
    let mut specification = Specification::new(formula);
    (specification.tolerance, specification.seed) = (Some(0.02), Some(1));
    specification
}

/// Least squares gives the line 0.6 + 0.8x, and the residual variance 1.2.
fn line() -> Data<'static> {
    Data::columns([
        Column::numbers("x", [1.0, 2.0, 3.0, 4.0, 5.0, f64::NAN]),
        Column::numbers("y", [1.0, 3.0, 2.0, 5.0, 4.0, 9.0]),
    ])
}
