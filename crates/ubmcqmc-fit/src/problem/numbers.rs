use gibbs_models::{Design, ModelError};
use metropolis_models::{Law, Observations};

use super::{GroupRows, Statement};
use crate::families::Kernel;

/// The bulk of a problem, which a summary does not need. Designs are one row after another, and a list
/// that the model lacks is empty.
#[derive(Debug, Clone)]
pub(crate) struct Numbers {
    pub(crate) design: Vec<f64>,
    pub(crate) response: Vec<f64>,
    /// Each row's trials or precision.
    pub(crate) sizes: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    pub(crate) offsets: Vec<f64>,
    pub(crate) groups: Vec<GroupRows>,
    pub(crate) new: NewNumbers,
}

/// Of the new rows that are complete.
#[derive(Debug, Clone, Default)]
pub(crate) struct NewNumbers {
    pub(crate) design: Vec<f64>,
    pub(crate) offsets: Vec<f64>,
    pub(crate) sizes: Vec<f64>,
    pub(crate) groups: Vec<GroupRows>,
}

impl Numbers {
    pub(crate) fn design(&self) -> Result<Design<'_>, ModelError> {
        Design::from_rows(self.design.len() / self.response.len().max(1), &self.design)
    }

    pub(crate) fn size(&self, row: usize) -> f64 {
        self.sizes.get(row).copied().unwrap_or(1.0)
    }

    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.get(row).copied().unwrap_or(1.0)
    }

    pub(crate) fn offset(&self, row: usize) -> f64 {
        self.offsets.get(row).copied().unwrap_or(0.0)
    }

    /// The rows, with another `design` or `response` if need be.
    pub(crate) fn observations<'a>(
        &'a self,
        model: &Statement,
        design: Design<'a>,
        response: &'a [f64],
    ) -> Observations<'a> {
        let mut all = Observations::new(design, response);
        all = if model.failures.is_some() { all.with_trials(&self.sizes) } else { all };
        all = if model.has_precisions() { all.with_precisions(&self.sizes) } else { all };
        all = if self.weights.is_empty() { all } else { all.with_weights(&self.weights) };
        if self.offsets.is_empty() { all } else { all.with_offsets(&self.offsets) }
    }

    /// Whether the data alone determine the coefficients of `design`.
    pub(crate) fn check_identified(
        &self,
        model: &Statement,
        design: Design<'_>,
    ) -> Result<(), ModelError> {
        match model.kernel() {
            Kernel::Merged(Law::Logistic | Law::Probit) if model.is_plain() => {
                design.check_overlap(&self.response)
            }
            Kernel::Merged(law) => {
                self.observations(model, design, &self.response).check_identified(law)
            }
            Kernel::Normal(_) | Kernel::RowByRow => design.check_rank(),
        }
    }

    /// In the order in which a job stores them.
    pub(crate) fn values(&self) -> impl Iterator<Item = f64> {
        let Self { design, response, sizes, weights, offsets, groups, new } = self;
        let of_groups = groups.iter().chain(&new.groups).flat_map(|it| {
            it.levels.iter().map(|&level| level.into()).chain(it.design.iter().copied())
        });
        [design, response, &new.design, sizes, weights, offsets, &new.offsets, &new.sizes]
            .into_iter()
            .flatten()
            .copied()
            .chain(of_groups)
    }
}
