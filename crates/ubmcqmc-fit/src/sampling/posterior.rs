//! From a family's law and the table of parameters to what the Metropolis samplers take.

use std::borrow::Cow;
use std::sync::Arc;

use gibbs_models::{Design, Lanes, ModelError};
use metropolis_models::{GroupTerm, GroupedRegression, LogDensity, RegressionModel, RowLaw};

use crate::Block;
use crate::families::{Kernel, ObservationLaw, Rows};
use crate::problem::{Description, Numbers};

pub(crate) type Density = Box<dyn LogDensity + Send>;

/// Without group terms.
pub(crate) fn density(description: &Description, numbers: &Numbers) -> Result<Density, ModelError> {
    with_model(description, numbers, |model| model.density())
}

/// It finds a change of variables, unless it is given the one that a job stored.
pub(crate) fn grouped(
    description: &Description,
    numbers: &Numbers,
    stored: Option<&[f64]>,
) -> Result<GroupedRegression, ModelError> {
    with_terms(description, numbers, |model, terms| match stored {
        Some(stored) => model.regrouped(terms, stored),
        None => model.grouped(terms),
    })
}

pub(super) fn with_terms<T>(
    description: &Description,
    numbers: &Numbers,
    make: impl FnOnce(RegressionModel<'_>, &[GroupTerm<'_>]) -> Result<T, ModelError>,
) -> Result<T, ModelError> {
    let laws = |block: Block| description.parameters.of_block(block).map(|it| it.prior.law);
    let sd_priors = Vec::from_iter(laws(Block::GroupSd).filter_map(|it| it.on_positive()));
    let mut unread = &sd_priors[..];
    let mut shapes = laws(Block::GroupCorrelation).filter_map(|it| it.lkj_shape());
    let mut terms = Vec::new();
    for (group, rows) in description.model.groups.iter().zip(&numbers.groups) {
        let width = group.terms.len();
        let sds = unread.split_off(..width).unwrap_or_default();
        let shape = shapes.by_ref().take(width * (width - 1) / 2).last().unwrap_or(1.0);
        terms.push(GroupTerm::with_priors(
            &rows.levels,
            Design::from_rows(width, &rows.design)?,
            sds,
            shape,
        ));
    }
    with_model(description, numbers, |model| make(model, &terms))
}

fn with_model<T>(
    description: &Description,
    numbers: &Numbers,
    make: impl FnOnce(RegressionModel<'_>) -> Result<T, ModelError>,
) -> Result<T, ModelError> {
    let Description { model: statement, parameters, .. } = description;
    let response = match statement.kernel() {
        Kernel::Normal(measure) => numbers.response.iter().map(|&y| measure(y)).collect(),
        Kernel::Merged(_) | Kernel::RowByRow => Cow::Borrowed(&numbers.response[..]),
    };
    let observations = numbers.observations(statement, numbers.design()?, &response);
    let prior = &parameters.normal_prior()?;
    let model = match statement.kernel() {
        Kernel::Merged(law) => RegressionModel::new(law, observations, prior),
        Kernel::Normal(_) if parameters.spread().is_some() => {
            RegressionModel::normal(observations, prior)
        }
        Kernel::Normal(_) => RegressionModel::normal_with_known_variances(observations, prior),
        Kernel::RowByRow => {
            let law = statement.family.law();
            RegressionModel::of_rows(
                Arc::new(RowByRow(law)),
                level(law, numbers),
                observations,
                prior,
            )
        }
    };
    let model = model.with_degrees_of_freedom(&parameters.degrees_of_freedom());
    make(parameters.spread_prior().into_iter().fold(model, RegressionModel::with_spread_prior))
}

/// A linear predictor that roughly suits all rows at once.
fn level(law: &dyn ObservationLaw, numbers: &Numbers) -> f64 {
    let rows = 0..numbers.response.len();
    let total = |term: &dyn Fn(usize) -> f64| {
        rows.clone().map(|row| numbers.weight(row) * term(row)).sum::<f64>()
    };
    let mean = total(&|row| numbers.response[row]) / total(&|row| numbers.size(row));
    law.link().predictor(mean) - total(&|row| numbers.offset(row)) / total(&|_| 1.0)
}

#[derive(Debug)]
struct RowByRow(&'static dyn ObservationLaw);

impl RowLaw for RowByRow {
    fn log_densities(
        &self,
        responses: &[f64],
        trials: &[f64],
        predictors: &[Lanes],
        dispersion: Lanes,
        out: [&mut [Lanes]; 3],
    ) {
        self.0
            .log_densities(Rows { responses, sizes: trials, predictors, own: &[dispersion] }, out);
    }

    fn cost(&self) -> usize {
        self.0.density_cost()
    }
}
