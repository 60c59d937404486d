//! What format 1 of a job folder stores of a fit.
//!
//! Folders in this format exist, so these types only ever gain fields that may be absent. They are
//! converted to and from the working types, which are free to change.

use serde::{Deserialize, Serialize};

use crate::problem::{self, Description, StatedPrior, Statement};
use crate::{Block, CoefficientPrior, Error};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Fit {
    pub(super) warnings: Vec<String>,
    pub(super) tolerance: Option<f64>,
    pub(super) is_burn_in_given: bool,
    pub(super) pilot_sweeps: u64,
    pub(super) expected_sweeps: f64,
    pub(super) data_checksum: String,
    pub(super) problem: Problem,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Problem {
    model: Model,
    /// Of the parameters. The family says which kinds follow the coefficients.
    names: Vec<String>,
    rows: usize,
    dropped_rows: usize,
    events: usize,
    prior: Option<NormalPrior>,
    has_paper_settings: bool,
    is_separated: bool,
    column_sds: Vec<f64>,
    new_rows: Option<NewRows>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Model {
    formula: String,
    family: String,
    response: String,
    event: Option<String>,
    standardized: bool,
    prior: Prior,
    variance_prior: Option<VariancePrior>,
    /// Each factor and its level.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    baselines: Vec<[String; 2]>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Prior {
    #[serde(flatten)]
    kind: PriorKind,
    coefficients: Vec<OwnPrior>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum PriorKind {
    Flat,
    Normal { sd: f64 },
    Scaled { means: Vec<f64>, sds: Vec<f64> },
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct OwnPrior {
    name: String,
    mean: f64,
    sd: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct VariancePrior {
    shape: f64,
    scale: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct NormalPrior {
    combinations: Vec<f64>,
    means: Vec<f64>,
    sds: Vec<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct NewRows {
    lines: Vec<u64>,
    complete: Vec<usize>,
}

impl From<Description> for Problem {
    fn from(from: Description) -> Self {
        let Statement {
            formula,
            family,
            response,
            event,
            standardized,
            prior,
            variance_prior,
            baselines,
            ..
        } = from.model;
        let kind = match prior.kind {
            problem::PriorKind::Flat => PriorKind::Flat,
            problem::PriorKind::Normal { sd } => PriorKind::Normal { sd },
            problem::PriorKind::Scaled { means, sds } => PriorKind::Scaled { means, sds },
        };
        let own = |it: CoefficientPrior| OwnPrior { name: it.name, mean: it.mean, sd: it.sd };
        Self {
            model: Model {
                formula,
                family: family.to_string(),
                response,
                event,
                standardized,
                prior: Prior {
                    kind,
                    coefficients: prior.coefficients.into_iter().map(own).collect(),
                },
                variance_prior: variance_prior
                    .map(|it| VariancePrior { shape: it.shape, scale: it.scale }),
                baselines: baselines.into_iter().map(|it| [it.factor, it.level]).collect(),
            },
            names: from.parameters.into_iter().map(|(name, _)| name).collect(),
            rows: from.rows,
            dropped_rows: from.dropped_rows,
            events: from.events,
            prior: from.prior.map(|it| NormalPrior {
                combinations: it.combinations,
                means: it.means,
                sds: it.sds,
            }),
            has_paper_settings: from.has_paper_settings,
            is_separated: from.is_separated,
            column_sds: from.column_sds,
            new_rows: from.new_rows.map(|it| NewRows { lines: it.lines, complete: it.complete }),
        }
    }
}

/// Every parameter is taken for a coefficient here. The newest format then fills in the rest.
impl TryFrom<Problem> for Description {
    type Error = Error;

    fn try_from(from: Problem) -> Result<Self, Error> {
        let Model {
            formula,
            family,
            response,
            event,
            standardized,
            prior,
            variance_prior,
            baselines,
        } = from.model;
        let kind = match prior.kind {
            PriorKind::Flat => problem::PriorKind::Flat,
            PriorKind::Normal { sd } => problem::PriorKind::Normal { sd },
            PriorKind::Scaled { means, sds } => problem::PriorKind::Scaled { means, sds },
        };
        let own = |it: OwnPrior| CoefficientPrior::new(it.name, it.mean, it.sd);
        Ok(Self {
            model: Statement {
                formula,
                family: family.parse()?,
                response,
                event,
                standardized,
                prior: StatedPrior {
                    kind,
                    coefficients: prior.coefficients.into_iter().map(own).collect(),
                },
                variance_prior: variance_prior
                    .map(|it| problem::VariancePrior { shape: it.shape, scale: it.scale }),
                baselines: baselines.into_iter().map(Into::into).collect(),
                failures: None,
                weights: None,
                has_offset: false,
                levels: None,
                dispersion_prior: None,
                groups: Vec::new(),
            },
            parameters: from.names.into_iter().map(|name| (name, Block::Coefficient)).collect(),
            total_weight: None,
            rows: from.rows,
            dropped_rows: from.dropped_rows,
            events: from.events,
            prior: from.prior.map(|it| problem::NormalPrior {
                combinations: it.combinations,
                means: it.means,
                sds: it.sds,
            }),
            has_paper_settings: from.has_paper_settings,
            is_separated: from.is_separated,
            column_sds: from.column_sds,
            new_rows: from.new_rows.map(|it| problem::NewRows {
                lines: it.lines,
                complete: it.complete,
                has_trials: false,
                unseen: Vec::new(),
            }),
            contrasts: Vec::new(),
            has_ratios: false,
            sketch: None,
            agreement: None,
            effect_scalings: Vec::new(),
        })
    }
}
