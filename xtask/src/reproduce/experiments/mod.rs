//! Each experiment names its jobs, and turns their results into tables and figures. None sees a
//! printed result.

mod bias;
mod burn_in;
mod convergence;
mod efficiency;
mod equal_cost;
mod pilot;
mod plain_mcmc;
mod polya_gamma;
#[cfg(test)]
mod tests;

use ubmcqmc_estimator::Driver;

use super::output::Findings;
use super::runs::{Job, Results};
use super::sizes::Sizes;

pub(crate) struct Experiment {
    pub name: &'static str,
    pub title: &'static str,
    pub jobs: fn(&Sizes) -> Vec<Job>,
    pub findings: fn(&Sizes, &Results) -> Findings,
}

pub(crate) static EXPERIMENTS: [Experiment; 10] = [
    pilot::EXPERIMENT,
    convergence::LINEAR,
    plain_mcmc::EXPERIMENT,
    convergence::PROBIT,
    polya_gamma::EXPERIMENT,
    convergence::LOGISTIC,
    efficiency::EXPERIMENT,
    burn_in::EXPERIMENT,
    bias::EXPERIMENT,
    equal_cost::EXPERIMENT,
];

const DRIVERS: [Driver; 3] = [Driver::Iid, Driver::Harase, Driver::Liao];

/// A power of two, as the tables write it.
fn power(points: u64) -> String {
    format!("2^{}", points.ilog2())
}

fn rate_row(sizes: &Sizes) -> String {
    format!("rate from {} to {}", power(sizes.points[0]), power(sizes.most_points()))
}
