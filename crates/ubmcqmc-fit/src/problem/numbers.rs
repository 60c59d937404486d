use gibbs_models::{Design, ModelError};
use metropolis_models::Observations;

use super::GroupRows;

/// The bulk of a problem, which a summary does not need. Designs are one row after another, and a list
/// that the model lacks is empty.
#[derive(Debug)]
pub(crate) struct Numbers {
    pub(crate) design: Vec<f64>,
    pub(crate) response: Vec<f64>,
    pub(crate) trials: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    pub(crate) offsets: Vec<f64>,
    pub(crate) groups: Vec<GroupRows>,
    pub(crate) new: NewNumbers,
}

/// Of the new rows that are complete.
#[derive(Debug, Default)]
pub(crate) struct NewNumbers {
    pub(crate) design: Vec<f64>,
    pub(crate) offsets: Vec<f64>,
    pub(crate) trials: Vec<f64>,
    pub(crate) groups: Vec<GroupRows>,
}

impl Numbers {
    pub(crate) fn design(&self) -> Result<Design<'_>, ModelError> {
        Design::from_rows(self.design.len() / self.response.len().max(1), &self.design)
    }

    pub(crate) fn observations(&self) -> Result<Observations<'_>, ModelError> {
        let mut all = Observations::new(self.design()?, &self.response);
        all = if self.trials.is_empty() { all } else { all.with_trials(&self.trials) };
        all = if self.weights.is_empty() { all } else { all.with_weights(&self.weights) };
        Ok(if self.offsets.is_empty() { all } else { all.with_offsets(&self.offsets) })
    }

    /// In the order in which a job stores them.
    pub(crate) fn values(&self) -> impl Iterator<Item = f64> {
        let Self { design, response, trials, weights, offsets, groups, new } = self;
        let of_groups = groups.iter().chain(&new.groups).flat_map(|it| {
            it.levels.iter().map(|&level| level.into()).chain(it.design.iter().copied())
        });
        [design, response, &new.design, trials, weights, offsets, &new.offsets, &new.trials]
            .into_iter()
            .flatten()
            .copied()
            .chain(of_groups)
    }
}
