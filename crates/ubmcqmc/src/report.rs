//! The result of a fit. This is the JSON format: fields may be added, but never changed or removed.

use serde::Serialize;
use ubmcqmc_estimator::{Moments, Plan, Tolerance};

use crate::arguments::Family;
use crate::model::CoefficientPrior;

pub const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Serialize)]
pub struct Report {
    pub format_version: u32,
    pub rows: usize,
    pub dropped_rows: usize,
    pub model: ModelReport,
    pub plan: PlanReport,
    pub diagnostics: DiagnosticsReport,
    pub warnings: Vec<String>,
    pub parameters: Vec<Parameter>,
}

#[derive(Debug, Serialize)]
pub struct ModelReport {
    pub formula: String,
    pub family: Family,
    pub response: String,
    /// The value of a binary response whose probability is modelled.
    pub event: Option<String>,
    pub standardized: bool,
    pub prior: CoefficientPrior,
    pub variance_prior: Option<VariancePriorReport>,
}

#[derive(Debug, Serialize)]
pub struct VariancePriorReport {
    pub shape: f64,
    pub scale: f64,
}

#[derive(Debug, Serialize)]
pub struct PlanReport {
    pub scheme: String,
    pub driver: String,
    pub points: u64,
    pub replicates: u64,
    pub burn_in: u64,
    pub steps: u64,
    pub seed: u64,
    pub unbiased: bool,
    pub control_variates: bool,
    /// None if the user gave the number of points.
    pub tolerance: Option<f64>,
}

impl PlanReport {
    pub fn new(plan: &Plan, tolerance: Option<Tolerance>) -> Self {
        Self {
            scheme: plan.scheme().to_string(),
            driver: plan.driver().to_string(),
            points: plan.points(),
            replicates: plan.replicates(),
            burn_in: plan.burn_in(),
            steps: plan.steps(),
            seed: plan.seed(),
            unbiased: plan.is_unbiased(),
            control_variates: plan.control_variates(),
            tolerance: tolerance.map(Tolerance::value),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct DiagnosticsReport {
    pub sweeps: u64,
    pub pilot_sweeps: u64,
    pub meeting_times: MeetingTimesReport,
    /// The largest `mcse_mean` over its `sd`.
    pub relative_error: f64,
    pub tolerance_met: Option<bool>,
}

#[derive(Debug, Serialize)]
pub struct MeetingTimesReport {
    pub pairs: u64,
    pub mean: f64,
    pub q99: u64,
    pub max: u64,
}

impl DiagnosticsReport {
    pub fn new(moments: &Moments, pilot_sweeps: u64, tolerance: Option<Tolerance>) -> Self {
        let times = moments.diagnostics().meeting_times();
        let meeting_times = MeetingTimesReport {
            pairs: times.pairs(),
            mean: times.mean(),
            q99: times.quantile(0.99),
            max: times.max(),
        };
        Self {
            sweeps: moments.diagnostics().sweeps(),
            pilot_sweeps,
            meeting_times,
            relative_error: moments.relative_error(),
            tolerance_met: tolerance.map(|tolerance| tolerance.is_met_by(moments)),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Parameter {
    pub name: String,
    pub mean: f64,
    pub mcse_mean: f64,
    pub sd: f64,
    pub mcse_sd: f64,
    /// `q2.5` and `mcse_q2.5`, and so on.
    #[serde(flatten)]
    pub quantiles: std::collections::BTreeMap<String, f64>,
}

pub fn parameters(names: Vec<String>, posterior: &ubmcqmc_estimator::Posterior) -> Vec<Parameter> {
    let moments = posterior.moments();
    let estimates =
        names.into_iter().zip(moments.means()).zip(moments.sds()).zip(posterior.marginals());
    estimates
        .map(|(((name, mean), sd), marginal)| Parameter {
            quantiles: [2.5, 50.0, 97.5]
                .iter()
                .flat_map(|p| {
                    let q = marginal.quantile(p / 100.0).unwrap();
                    [(format!("q{p}"), q.value()), (format!("mcse_q{p}"), q.standard_error())]
                })
                .collect(),
            name,
            mean: mean.value(),
            mcse_mean: mean.standard_error(),
            sd: sd.value(),
            mcse_sd: sd.standard_error(),
        })
        .collect()
}
