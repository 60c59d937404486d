use gibbs_models::Sampler;

use crate::Driver;

/// A point set.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Size {
    pub(super) driver: Driver,
    pub(super) points: u64,
}

impl Size {
    /// The time of a sweep with its row, in multiply-adds. Harase's rows are the quickest to make.
    pub(super) fn driver_weight(self, sampler: &impl Sampler) -> f64 {
        let per_uniform =
            if matches!(self.driver, Driver::Harase | Driver::HaraseAsDuHe) { 10.0 } else { 50.0 };
        sampler.sweep_cost() as f64 + per_uniform * sampler.row_len() as f64
    }
}
