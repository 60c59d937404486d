//! Cuts a run into units: runs of blocks that are long enough to be worth storing.
//!
//! Every run adds its blocks within units first, so a stored one gives the bits of a plain one. The
//! cut depends on the plan and the sampler alone.

use std::ops::Range;

use gibbs_models::{LANES, Sampler};

use crate::{Plan, Scheme};

pub(crate) const ENSEMBLE_BLOCK_CHAINS: u64 = 64;
/// Multiply-adds that a unit aims at: about a tenth of a second.
const UNIT_COST: f64 = 1.5e9;
/// A run has about this many units, as far as it has blocks. The most is a bearable number of files.
const USUAL_UNITS: [f64; 2] = [1024.0, 16_384.0];
/// Unless they would each take over a few minutes.
const LONG_UNIT_COST: f64 = 3e12;
const MOST_UNITS: f64 = 65_536.0;
/// All units together take no more bytes than this, or than one for so many multiply-adds.
const FREE_BYTES: f64 = 32e6;
const COST_OF_A_BYTE: f64 = 20_000.0;
/// Even so, there are enough to keep many threads busy.
const LEAST_UNITS: f64 = 128.0;

/// A *group* is one ensemble replicate, or the sequential replicates of one batch. A unit is a slice
/// of one group, or several whole groups.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Units {
    groups: u64,
    blocks_per_group: u64,
    pub(crate) blocks_per_unit: u64,
}

impl Units {
    pub(crate) fn new(sampler: &impl Sampler, plan: &Plan) -> Self {
        let cost =
            plan.chains() as f64 * (plan.last_step() + 1) as f64 * sampler.sweep_cost() as f64;
        let parameters = sampler.parameter_count() as f64;
        let bytes = parameters * (3200.0 + 4.0 * parameters);
        let wanted = (cost / UNIT_COST).clamp(USUAL_UNITS[0], USUAL_UNITS[1]);
        let wanted = wanted.max((cost / LONG_UNIT_COST).min(MOST_UNITS));
        let count = wanted.min(FREE_BYTES.max(cost / COST_OF_A_BYTE) / bytes).max(LEAST_UNITS);
        let single = Self::of(plan, 1);
        Self::of(plan, (single.count() / count as u64).max(1))
    }

    /// `blocks_per_unit` must be positive.
    pub(crate) fn of(plan: &Plan, blocks_per_unit: u64) -> Self {
        let (groups, blocks_per_group) = match plan.scheme() {
            Scheme::Ensemble => (plan.replicates(), plan.points().div_ceil(ENSEMBLE_BLOCK_CHAINS)),
            Scheme::Sequential => (plan.replicates().div_ceil(LANES as u64), 1),
        };
        Self { groups, blocks_per_group, blocks_per_unit }
    }

    pub(crate) fn are_slices(self) -> bool {
        self.blocks_per_unit < self.blocks_per_group
    }

    pub(crate) fn count(self) -> u64 {
        self.groups.div_ceil(self.groups_per_unit()) * self.units_per_group()
    }

    /// The groups of a unit, and its blocks within each.
    pub(crate) fn span(self, index: u64) -> (Range<u64>, Range<u64>) {
        let group = index / self.units_per_group() * self.groups_per_unit();
        let block = index % self.units_per_group() * self.blocks_per_unit;
        (
            group..(group + self.groups_per_unit()).min(self.groups),
            block..(block + self.blocks_per_unit).min(self.blocks_per_group),
        )
    }

    pub(crate) fn units_per_group(self) -> u64 {
        self.blocks_per_group.div_ceil(self.blocks_per_unit)
    }

    fn groups_per_unit(self) -> u64 {
        (self.blocks_per_unit / self.blocks_per_group).max(1)
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn units_hold_every_block_once_and_in_order(points in 1..900_u64, replicates in 2..30_u64, size in 1..50_u64) {
        let plan = Plan::builder().points(points).replicates(replicates).burn_in(1).build().unwrap();
        let units = Units::of(&plan, size);
        let pairs = |(groups, blocks): (Range<u64>, Range<u64>)| {
            groups.flat_map(move |group| blocks.clone().map(move |block| (group, block)))
        };
        let listed = (0..units.count()).flat_map(|index| pairs(units.span(index)));
        assert!(listed.eq(pairs((0..replicates, 0..points.div_ceil(64)))));
    }
}
