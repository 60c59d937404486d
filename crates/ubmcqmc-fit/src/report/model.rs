//! The `model` of a report's JSON.

use serde::Serialize;

use crate::parameters::{Distribution, Entry, ParameterTable, Source, Subject};
use crate::problem::{Baseline, PriorChoice, Statement};
use crate::{Block, CoefficientPrior, Family};

#[derive(Debug, Clone, Serialize)]
pub(crate) struct ModelFields {
    formula: String,
    family: Family,
    response: String,
    event: Option<String>,
    standardized: bool,
    prior: CoefficientPriors,
    variance_prior: Option<VariancePrior>,
    baselines: Vec<Baseline>,
    failures: Option<String>,
    weights: Option<String>,
    offset: bool,
    levels: Option<Vec<String>>,
    dispersion_prior: Option<DispersionPrior>,
    groups: Vec<Group>,
    precision_weights: Option<String>,
    known_sds: Option<String>,
    subset: Option<String>,
    priors: Vec<ParameterPrior>,
    prior_only: bool,
}

/// This says all of every prior. The other fields say it of those that an option can give.
#[derive(Debug, Clone, Serialize)]
struct ParameterPrior {
    parameter: String,
    statement: String,
    default: bool,
}

#[derive(Debug, Clone, Serialize)]
struct CoefficientPriors {
    #[serde(flatten)]
    kind: PriorKind,
    /// Those that have a normal prior of their own.
    coefficients: Vec<CoefficientPrior>,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum PriorKind {
    Flat,
    Normal {
        sd: f64,
    },
    /// On the coefficients of the [centred](model_frame::Centring) design.
    Scaled {
        means: Vec<f64>,
        sds: Vec<f64>,
    },
    /// Only the statements can say it.
    Stated,
}

#[derive(Debug, Clone, Serialize)]
struct VariancePrior {
    shape: f64,
    scale: f64,
}

#[derive(Debug, Clone, Serialize)]
struct DispersionPrior {
    mean: f64,
}

#[derive(Debug, Clone, Serialize)]
struct Group {
    group: String,
    terms: Vec<String>,
    level_count: usize,
    /// None unless all its sds have exponential priors.
    sd_prior_means: Option<Vec<f64>>,
}

impl ModelFields {
    pub(super) fn new(model: Statement, parameters: &ParameterTable) -> Self {
        let mut sds = parameters.of_block(Block::GroupSd);
        let groups = model.groups.into_iter().map(|it| {
            let means = Vec::from_iter(sds.by_ref().take(it.terms.len()).map(exponential_mean));
            Group {
                sd_prior_means: means.into_iter().collect(),
                group: it.group,
                terms: it.terms,
                level_count: it.level_count,
            }
        });
        let prior = |entry: &Entry| ParameterPrior {
            parameter: entry.name.clone(),
            statement: format!("{} ~ {}", entry.left_side(), entry.prior.law),
            default: entry.prior.source == Source::Default,
        };
        let dispersion = parameters.of_block(Block::Dispersion).next();
        Self {
            formula: model.formula,
            family: model.family,
            response: model.response,
            event: model.event,
            standardized: model.standardized,
            prior: CoefficientPriors::new(model.coefficient_prior, parameters.linear()),
            variance_prior: parameters
                .conjugate_variance_prior()
                .map(|[shape, scale]| VariancePrior { shape, scale }),
            baselines: model.baselines,
            failures: model.failures,
            weights: model.weights,
            offset: model.has_offset,
            levels: model.levels,
            dispersion_prior: dispersion
                .and_then(exponential_mean)
                .map(|mean| DispersionPrior { mean }),
            groups: groups.collect(),
            precision_weights: model.precision_weights,
            known_sds: model.known_sds,
            subset: model.subset,
            priors: parameters.iter().map(prior).collect(),
            prior_only: model.is_prior_only,
        }
    }
}

impl CoefficientPriors {
    fn new(choice: PriorChoice, linear: &[Entry]) -> Self {
        let normal = |entry: &Entry| match entry.prior.law {
            Distribution::Normal { mean, sd } => Some(CoefficientPrior::new(&entry.name, mean, sd)),
            _ => None,
        };
        let mut stated =
            Vec::from_iter(linear.iter().filter(|it| it.prior.source >= Source::Class));
        stated.sort_by_key(|it| it.prior.source);
        let own = stated.iter().filter(|it| it.prior.subject == Subject::Itself);
        let coefficients = Vec::from_iter(own.filter_map(|it| normal(it)));
        let kind = match choice {
            _ if coefficients.len() < stated.len() => PriorKind::Stated,
            PriorChoice::Flat => PriorKind::Flat,
            PriorChoice::Normal { sd } => PriorKind::Normal { sd },
            PriorChoice::Scaled => {
                let (means, sds) =
                    linear.iter().filter_map(normal).map(|it| (it.mean, it.sd)).unzip();
                PriorKind::Scaled { means, sds }
            }
        };
        Self { kind, coefficients }
    }
}

/// Two reciprocals can lose the last bit of a mean that was typed, so a shorter number with the same rate is preferred.
fn exponential_mean(entry: &Entry) -> Option<f64> {
    let Distribution::Exponential { rate } = entry.prior.law else { return None };
    let short = format!("{:.14e}", rate.recip()).parse::<f64>().ok();
    Some(short.filter(|it| it.recip() == rate).unwrap_or(rate.recip()))
}
