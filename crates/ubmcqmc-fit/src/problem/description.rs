use gibbs_models::{ModelError, Prior, Settings};
use serde::Serialize;

use super::prior::{NormalPrior, StatedPrior};
use crate::Family;

/// All of a problem but its bulk.
#[derive(Debug, Clone)]
pub(crate) struct Description {
    pub(crate) model: Statement,
    pub(crate) parameters: Vec<(String, Block)>,
    pub(crate) rows: usize,
    pub(crate) dropped_rows: usize,
    /// The rows whose response is 1.
    pub(crate) events: usize,
    /// None for a flat one.
    pub(crate) prior: Option<NormalPrior>,
    pub(crate) has_paper_settings: bool,
    /// Whether only the prior keeps some coefficients finite.
    pub(crate) is_separated: bool,
    /// Of each column of the design.
    pub(crate) column_sds: Vec<f64>,
    pub(crate) new_rows: Option<NewRows>,
}

/// The part of a model that a parameter belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Block {
    /// The parameter multiplies a column of the design.
    Coefficient,
    /// The parameter is the variance of the residuals.
    ResidualVariance,
}

impl Block {
    /// If so, the probability of a positive value says nothing.
    pub(crate) fn is_always_positive(self) -> bool {
        match self {
            Self::Coefficient => false,
            Self::ResidualVariance => true,
        }
    }
}

/// The model as a report states it. These are fields of the JSON format.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Statement {
    pub(crate) formula: String,
    pub(crate) family: Family,
    pub(crate) response: String,
    /// The value of a binary response whose probability is modelled.
    pub(crate) event: Option<String>,
    pub(crate) standardized: bool,
    pub(crate) prior: StatedPrior,
    pub(crate) variance_prior: Option<VariancePrior>,
    /// Empty too in a job of a release that did not record them.
    pub(crate) baselines: Vec<Baseline>,
}

/// The level with which a factor's coefficients compare.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Baseline {
    pub(crate) factor: String,
    pub(crate) level: String,
}

impl From<[String; 2]> for Baseline {
    fn from([factor, level]: [String; 2]) -> Self {
        Self { factor, level }
    }
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct VariancePrior {
    pub(crate) shape: f64,
    pub(crate) scale: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct NewRows {
    /// Of every row in the file.
    pub(crate) lines: Vec<u64>,
    /// Those that have every predictor, from 0.
    pub(crate) complete: Vec<usize>,
}

impl Description {
    pub(crate) fn coefficient_prior(&self) -> Result<Prior, ModelError> {
        self.prior.as_ref().map_or(Ok(Prior::flat()), |it| {
            Prior::on_combinations(&it.combinations, &it.means, &it.sds)
        })
    }

    pub(crate) fn gibbs_settings(&self) -> Settings {
        if self.has_paper_settings { Settings::paper() } else { Settings::default() }
    }
}
