//! Format 3 is format 2 with further families, trials, weights, offsets, contrasts and full predictions.
//!
//! A record that needs none of those is written in an earlier format, which earlier releases can finish.

use serde::{Deserialize, Serialize};

use super::format_2;
use crate::Family;
use crate::problem::{self, Description, DispersionPrior, Knots, TERMS};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Fit {
    #[serde(flatten)]
    pub(super) common: format_2::Fit,
    #[serde(flatten)]
    pub(super) more: More,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct More {
    #[serde(skip_serializing_if = "Option::is_none")]
    additions: Option<Additions>,
    /// These two change no unit, so a release that does not know them may pass over them.
    has_ratios: bool,
    agreement: Option<Agreement>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct Additions {
    failures: Option<String>,
    /// The column, and its sum.
    weights: Option<(String, f64)>,
    has_offset: bool,
    levels: Option<Vec<String>>,
    dispersion_prior_mean: Option<f64>,
    new_rows_have_trials: bool,
    contrasts: Vec<Contrast>,
    sketch: Option<Sketch>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Agreement {
    points: Vec<[f64; 2]>,
    spread: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Contrast {
    name: String,
    weights: Vec<f64>,
    constant: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Sketch {
    has_intervals: bool,
    has_observations: bool,
    spread: Knots,
    rows: Vec<Row>,
}

/// The knots of the predictor and of an observation, the trials, and the quantities.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Row(Knots, Knots, f64, Vec<Quantity>);

/// The centre, the scale and the weights.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Quantity(f64, f64, Vec<[[f64; TERMS]; 2]>);

pub(super) fn is_needed(description: &Description) -> bool {
    let is_earlier =
        [Family::Linear, Family::Probit, Family::Logistic].contains(&description.model.family);
    !(is_earlier
        && description.model.is_plain()
        && description.contrasts.is_empty()
        && description.sketch.is_none())
}

impl More {
    pub(super) fn of(from: &Description) -> Self {
        let model = &from.model;
        let contrast = |it: &problem::Contrast| Contrast {
            name: it.name.clone(),
            weights: it.weights.clone(),
            constant: it.constant,
        };
        let quantity = |it: &problem::Quantity| Quantity(it.centre, it.scale, it.weights.clone());
        let row = |it: &problem::RowSketch| {
            Row(
                it.predictor,
                it.observation,
                it.trials,
                it.quantities.iter().map(quantity).collect(),
            )
        };
        let additions = || Additions {
            failures: model.failures.clone(),
            weights: model.weights.clone().zip(from.total_weight),
            has_offset: model.has_offset,
            levels: model.levels.clone(),
            dispersion_prior_mean: model.dispersion_prior.map(|it| it.mean),
            new_rows_have_trials: from.new_rows.as_ref().is_some_and(|it| it.has_trials),
            contrasts: from.contrasts.iter().map(contrast).collect(),
            sketch: from.sketch.as_ref().map(|it| Sketch {
                has_intervals: it.has_intervals,
                has_observations: it.has_observations,
                spread: it.spread,
                rows: it.rows.iter().map(row).collect(),
            }),
        };
        Self {
            additions: is_needed(from).then(additions),
            has_ratios: from.has_ratios,
            agreement: from
                .agreement
                .as_ref()
                .map(|it| Agreement { points: it.points.clone(), spread: it.spread }),
        }
    }

    /// `to` has what format 1 stores.
    pub(super) fn complete(self, mut to: Description) -> Description {
        let from = self.additions.unwrap_or_default();
        let quantity =
            |Quantity(centre, scale, weights)| problem::Quantity { centre, scale, weights };
        let row = |Row(predictor, observation, trials, quantities)| problem::RowSketch {
            predictor,
            observation,
            trials,
            quantities: quantities.into_iter().map(quantity).collect(),
        };
        let contrast =
            |Contrast { name, weights, constant }| problem::Contrast { name, weights, constant };
        (to.model.failures, to.model.has_offset, to.model.levels) =
            (from.failures, from.has_offset, from.levels);
        (to.model.weights, to.total_weight) = from.weights.unzip();
        to.model.dispersion_prior = from.dispersion_prior_mean.map(|mean| DispersionPrior { mean });
        to.new_rows.iter_mut().for_each(|rows| rows.has_trials = from.new_rows_have_trials);
        let further =
            to.model.further_parameters(to.model.family.rules().further_parameters(&to.model));
        to.parameters
            .iter_mut()
            .rev()
            .zip(further.iter().rev())
            .for_each(|((_, block), (_, kind))| *block = *kind);
        Description {
            contrasts: from.contrasts.into_iter().map(contrast).collect(),
            has_ratios: self.has_ratios,
            sketch: from.sketch.map(|Sketch { has_intervals, has_observations, spread, rows }| {
                problem::Sketch {
                    has_intervals,
                    has_observations,
                    spread,
                    rows: rows.into_iter().map(row).collect(),
                }
            }),
            agreement: self
                .agreement
                .map(|Agreement { points, spread }| problem::Agreement { points, spread }),
            ..to
        }
    }
}
