use serde::{Deserialize, Serialize};

use super::GroupStatement;
use crate::families::Kernel;
use crate::{Block, Family};

/// All of a model but its parameters.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Statement {
    pub(crate) formula: String,
    pub(crate) family: Family,
    pub(crate) response: String,
    /// The value of a binary response whose probability is modelled.
    pub(crate) event: Option<String>,
    pub(crate) standardized: bool,
    pub(crate) coefficient_prior: PriorChoice,
    /// Empty too in a job of a release that did not record them.
    pub(crate) baselines: Vec<Baseline>,
    /// The second part of a `cbind()`, whose first is the response.
    pub(crate) failures: Option<String>,
    /// The column of weights.
    pub(crate) weights: Option<String>,
    pub(crate) precision_weights: Option<String>,
    /// What stands in `se()`.
    pub(crate) known_sds: Option<String>,
    /// The condition that its rows meet.
    pub(crate) subset: Option<String>,
    pub(crate) has_offset: bool,
    /// The categories of an ordinal response, from the lowest.
    pub(crate) levels: Option<Vec<String>>,
    pub(crate) groups: Vec<GroupStatement>,
    /// No job is.
    #[serde(skip)]
    pub(crate) is_prior_only: bool,
}

/// For the coefficients and cut points that no statement is about.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum PriorChoice {
    Flat,
    Normal { sd: f64 },
    Scaled,
}

impl Statement {
    /// Whether it has no trials, weights or offset.
    pub(crate) fn is_plain(&self) -> bool {
        self.failures.is_none() && self.weights.is_none() && !self.has_offset
    }

    pub(crate) fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    pub(crate) fn has_precisions(&self) -> bool {
        self.precision_weights.is_some() || self.known_sds.is_some()
    }

    /// Whether each row has its own trials or precision.
    pub(crate) fn has_sizes(&self) -> bool {
        self.failures.is_some() || self.has_precisions()
    }

    pub(crate) fn spread(&self) -> Option<Block> {
        self.family.law().spread().filter(|_| self.known_sds.is_none())
    }

    pub(crate) fn kernel(&self) -> Kernel {
        self.family.law().kernel(self.categories().len())
    }

    /// Empty unless the response is ordinal.
    pub(crate) fn categories(&self) -> &[String] {
        self.levels.as_deref().unwrap_or_default()
    }

    /// The first column of the design that has a coefficient. Cut points take the intercept's place.
    pub(crate) fn first_column(&self) -> usize {
        usize::from(self.levels.is_some())
    }
}

/// The level with which a factor's coefficients compare.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Baseline {
    pub(crate) factor: String,
    pub(crate) level: String,
}

impl From<[String; 2]> for Baseline {
    fn from([factor, level]: [String; 2]) -> Self {
        Self { factor, level }
    }
}
