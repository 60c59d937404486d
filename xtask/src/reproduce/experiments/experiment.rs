//! What an experiment is, and the labels that several share.

use ubmcqmc_estimator::Driver;

use crate::reproduce::output::Findings;
use crate::reproduce::runs::{Job, Results};
use crate::reproduce::sizes::Sizes;

pub(crate) struct Experiment {
    pub name: &'static str,
    pub title: &'static str,
    pub jobs: fn(&Sizes) -> Vec<Job>,
    pub findings: fn(&Sizes, &Results) -> Findings,
}

pub(super) const DRIVERS: [Driver; 3] = [Driver::Iid, Driver::Harase, Driver::Liao];

/// A power of two, as the tables write it.
pub(super) fn power(points: u64) -> String {
    format!("2^{}", points.ilog2())
}

pub(super) fn rate_row(sizes: &Sizes) -> String {
    format!("rate from {} to {}", power(sizes.points[0]), power(sizes.most_points()))
}
