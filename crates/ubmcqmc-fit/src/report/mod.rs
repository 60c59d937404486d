//! The result of a fit. What serializes here is the JSON format: fields may be added, but never
//! changed or removed.

mod diagnostics;
mod parameter;
mod plan;
mod prediction;
mod prior_pull;

use serde::Serialize;
use ubmcqmc_estimator::{MeetingTimes, Posterior};

use self::diagnostics::Diagnostics;
pub use self::parameter::Parameter;
pub use self::plan::PlanSummary;
pub use self::prediction::Prediction;
use crate::Interval;
use crate::messages::Notes;
use crate::problem::{Description, Statement};
use crate::sampling::Planned;

/// The result of a fit.
///
/// It displays as the command's table, and serializes as the command's JSON.
#[derive(Debug, Clone, Serialize)]
pub struct Report {
    format_version: u32,
    pub(crate) rows: usize,
    pub(crate) dropped_rows: usize,
    pub(crate) model: Statement,
    pub(crate) plan: PlanSummary,
    pub(crate) diagnostics: Diagnostics,
    pub(crate) warnings: Vec<String>,
    pub(crate) interval: Interval,
    pub(crate) parameters: Vec<Parameter>,
    /// An entry that is past the range of a double is null.
    covariance: Vec<Vec<f64>>,
    pub(crate) predictions: Option<Vec<Prediction>>,
    /// Of each column of the design.
    #[serde(skip)]
    pub(crate) column_sds: Vec<f64>,
    #[serde(skip)]
    pub(crate) meeting_times: MeetingTimes,
}

impl Report {
    /// The `format_version` of the JSON. Later releases may add fields without raising it.
    pub const FORMAT_VERSION: u32 = 1;

    /// Returns the coefficients in the order of the design, and then any other parameters.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// Finds a parameter by its name.
    pub fn parameter(&self, name: &str) -> Option<&Parameter> {
        self.parameters.iter().find(|parameter| parameter.name == name)
    }

    /// Returns the rows of the posterior covariance matrix, in the order of the parameters.
    pub fn covariance(&self) -> &[Vec<f64>] {
        &self.covariance
    }

    /// Returns a prediction for each new row, or none if no rows were given.
    pub fn predictions(&self) -> &[Prediction] {
        self.predictions.as_deref().unwrap_or_default()
    }

    /// Returns all that a reader of the result should be warned of.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Returns how long the pairs of chains of the main run took to meet.
    pub fn meeting_times(&self) -> &MeetingTimes {
        &self.meeting_times
    }

    /// Returns the seed, with which the same specification gives the same result again.
    pub fn seed(&self) -> u64 {
        self.plan.seed
    }

    pub(crate) fn new(
        description: Description,
        planned: &Planned,
        posterior: Posterior,
        interval: Interval,
        mut notes: Notes<'_>,
    ) -> Self {
        prior_pull::check(&description, &posterior, &mut notes);
        let Description { model, parameters, rows, dropped_rows, column_sds, new_rows, .. } =
            description;
        let (moments, range) = (posterior.moments(), model.family.rules().mean_range());
        planned.check_run(moments, &mut notes);
        let parameter = |(index, named)| Parameter::new(named, &posterior, index, interval);
        Self {
            format_version: Self::FORMAT_VERSION,
            rows,
            dropped_rows,
            model,
            plan: PlanSummary::new(planned, planned.partial_replicates(moments)),
            diagnostics: Diagnostics::new(planned, moments),
            warnings: notes.warnings,
            interval,
            covariance: posterior.covariance().chunks(parameters.len()).map(Vec::from).collect(),
            parameters: parameters.into_iter().enumerate().filter_map(parameter).collect(),
            predictions: new_rows
                .map(|rows| prediction::predictions(&rows, posterior.expectations(), range)),
            column_sds,
            meeting_times: moments.diagnostics().meeting_times().clone(),
        }
    }
}
