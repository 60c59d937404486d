//! The result of a fit. This is the JSON format: fields may be added, but never changed or removed.

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};
use ubmcqmc_estimator::{Moments, Pooled, Posterior, Tolerance};

use crate::interval::Interval;
use crate::planning::Planned;
use crate::prior::PriorReport;
use crate::problem::{NewRows, Problem};
use crate::response::Family;
use crate::warnings::Warnings;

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
    pub interval: Interval,
    pub parameters: Vec<Parameter>,
    /// An entry that is past the range of a double is null.
    pub covariance: Vec<Vec<f64>>,
    pub predictions: Option<Vec<Prediction>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ModelReport {
    pub formula: String,
    pub family: Family,
    pub response: String,
    /// The value of a binary response whose probability is modelled.
    pub event: Option<String>,
    pub standardized: bool,
    pub prior: PriorReport,
    pub variance_prior: Option<VariancePriorReport>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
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
    pub lag: u64,
    pub seed: u64,
    pub unbiased: bool,
    /// Whether `replicates` are only those of an unfinished job that are whole.
    pub partial: bool,
    pub control_variates: bool,
    /// None if the user gave the number of points.
    pub tolerance: Option<f64>,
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

#[derive(Debug)]
pub struct Parameter {
    pub name: String,
    pub mean: Pooled,
    pub sd: Pooled,
    /// By percentile: those of the interval, and those of the usual one.
    pub quantiles: Vec<(f64, Pooled)>,
    pub p_positive: Pooled,
}

#[derive(Debug, Serialize)]
pub struct Prediction {
    /// From 1.
    pub row: usize,
    pub line: u64,
    /// None if the row lacks a predictor.
    pub mean: Option<f64>,
    pub mcse_mean: Option<f64>,
}

impl Report {
    pub fn new(
        problem: &Problem,
        planned: &Planned,
        posterior: &Posterior,
        interval: Interval,
        warnings: Warnings,
    ) -> Self {
        let mut percentiles = [interval, Interval::USUAL].map(Interval::percentiles).concat();
        percentiles.sort_by(f64::total_cmp);
        percentiles.dedup();
        let parameter = |(index, name): (usize, &String)| {
            let marginal = &posterior.marginals()[index];
            let quantile = |&percent: &f64| Some((percent, marginal.quantile(percent / 100.0)?));
            let is_variance = index == problem.column_sds.len();
            Some(Parameter {
                name: name.clone(),
                mean: posterior.moments().means()[index],
                sd: posterior.moments().sds()[index],
                quantiles: percentiles.iter().filter_map(quantile).collect(),
                p_positive: if is_variance {
                    Pooled::from_replicates(&[1.0; 2])?
                } else {
                    marginal.tail(0.0)?
                },
            })
        };
        Self {
            format_version: FORMAT_VERSION,
            rows: problem.rows,
            dropped_rows: problem.dropped_rows,
            model: problem.model.clone(),
            plan: PlanReport::new(planned),
            diagnostics: DiagnosticsReport::new(planned, posterior.moments()),
            warnings: warnings.into_list(),
            interval,
            parameters: problem.names.iter().enumerate().filter_map(parameter).collect(),
            covariance: posterior
                .covariance()
                .chunks(problem.names.len())
                .map(<[f64]>::to_vec)
                .collect(),
            predictions: problem
                .new_rows
                .as_ref()
                .map(|rows| predictions(rows, posterior.expectations(), problem.model.family)),
        }
    }
}

impl PlanReport {
    pub fn new(Planned { plan, tolerance, whole_replicates, .. }: &Planned) -> Self {
        Self {
            scheme: plan.scheme().to_string(),
            driver: plan.driver().to_string(),
            points: plan.points(),
            replicates: whole_replicates.unwrap_or(plan.replicates()),
            burn_in: plan.burn_in(),
            steps: plan.steps(),
            lag: plan.lag(),
            seed: plan.seed(),
            unbiased: plan.is_unbiased() && whole_replicates.is_none(),
            partial: whole_replicates.is_some(),
            control_variates: plan.control_variates(),
            tolerance: tolerance.map(Tolerance::value),
        }
    }
}

impl DiagnosticsReport {
    fn new(planned: &Planned, moments: &Moments) -> Self {
        let times = moments.diagnostics().meeting_times();
        Self {
            sweeps: moments.diagnostics().sweeps(),
            pilot_sweeps: planned.pilot_sweeps,
            meeting_times: MeetingTimesReport {
                pairs: times.pairs(),
                mean: times.mean(),
                q99: times.quantile(0.99),
                max: times.max(),
            },
            relative_error: moments.relative_error(),
            tolerance_met: planned.tolerance.map(|tolerance| tolerance.is_met_by(moments)),
        }
    }
}

impl Parameter {
    /// The lower end of `interval`, the median and the upper end.
    pub fn ends_and_median(&self, interval: Interval) -> Vec<Pooled> {
        let is_wanted = |(percent, _): &&(f64, Pooled)| interval.percentiles().contains(percent);
        self.quantiles.iter().filter(is_wanted).map(|&(_, quantile)| quantile).collect()
    }

    /// The names and values of the numbers, as JSON and CSV have them.
    pub fn fields(&self) -> impl Iterator<Item = (String, f64)> {
        let quantiles =
            self.quantiles.iter().map(|&(percent, quantile)| (format!("q{percent}"), quantile));
        let moments =
            [("mean", self.mean), ("sd", self.sd)].map(|(name, it)| (name.to_owned(), it));
        let all = moments
            .into_iter()
            .chain(quantiles)
            .chain([("p_positive".to_owned(), self.p_positive)]);
        all.flat_map(|(name, it)| {
            [(name.clone(), it.value()), (format!("mcse_{name}"), it.standard_error())]
        })
    }
}

impl Serialize for Parameter {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        self.fields().try_for_each(|(field, value)| map.serialize_entry(&field, &value))?;
        map.end()
    }
}

/// Noise can take an unbiased estimate of a probability past 0 or 1, and the end is then nearer.
fn predictions(rows: &NewRows, estimates: &[Pooled], family: Family) -> Vec<Prediction> {
    let prediction = |(index, &line): (usize, &u64)| {
        let estimate = rows.complete.binary_search(&index).ok().map(|place| estimates[place]);
        let mean = estimate.map(|it| {
            if family == Family::Linear { it.value() } else { it.value().clamp(0.0, 1.0) }
        });
        Prediction { row: index + 1, line, mean, mcse_mean: estimate.map(|it| it.standard_error()) }
    };
    rows.lines.iter().enumerate().map(prediction).collect()
}
