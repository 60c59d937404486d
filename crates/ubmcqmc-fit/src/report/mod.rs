//! The result of a fit. What serializes here is the JSON format: fields may be added, but never
//! changed or removed.

mod analyses;
mod diagnostics;
mod draw_summary;
mod draws;
mod fields;
mod group_effect;
mod loo;
mod model;
mod parameter;
mod plan;
mod prediction;
mod prior_pull;
mod ratio;

use serde::Serialize;
use ubmcqmc_estimator::{MeetingTimes, Posterior};

pub use self::analyses::Check;
pub(crate) use self::analyses::{Analyses, Cells, Checks, Curve, Shape};
use self::diagnostics::Diagnostics;
pub use self::draw_summary::DrawSummary;
pub(crate) use self::draw_summary::band;
pub use self::draws::{Draws, RowDraws};
pub(crate) use self::fields::{Fields, with_errors};
pub use self::group_effect::GroupEffect;
pub(crate) use self::group_effect::effect_names;
pub use self::loo::Loo;
pub(crate) use self::loo::{WorstRow, total_and_se};
use self::model::ModelFields;
pub use self::parameter::Parameter;
pub use self::plan::PlanSummary;
pub use self::prediction::{CategoryProbability, Prediction};
pub use self::ratio::Ratio;
use crate::messages::Notes;
use crate::parameters::{INTERCEPT, ParameterTable};
use crate::problem::{Agreement, Description, Statement};
use crate::sampling::Planned;
use crate::{Block, Error, ErrorKind, Interval};

/// The result of a fit.
///
/// It displays as the command's table, and serializes as the command's JSON.
#[derive(Debug, Clone, Serialize)]
pub struct Report {
    pub(crate) format_version: u32,
    pub(crate) rows: usize,
    pub(crate) dropped_rows: usize,
    pub(crate) total_weight: Option<f64>,
    #[serde(rename = "model")]
    pub(crate) model_fields: ModelFields,
    #[serde(skip)]
    pub(crate) model: Statement,
    #[serde(skip)]
    pub(crate) table: ParameterTable,
    pub(crate) plan: PlanSummary,
    pub(crate) diagnostics: Diagnostics,
    pub(crate) warnings: Vec<String>,
    pub(crate) interval: Interval,
    pub(crate) parameters: Vec<Parameter>,
    /// An entry that is past the range of a double is null.
    pub(crate) covariance: Vec<Vec<f64>>,
    pub(crate) predictions: Option<Vec<Prediction>>,
    pub(crate) contrasts: Vec<Parameter>,
    pub(crate) ratios: Option<Vec<Ratio>>,
    pub(crate) draws: Option<Draws>,
    pub(crate) group_effects: Vec<GroupEffect>,
    pub(crate) marginal_effects: Vec<Parameter>,
    pub(crate) loo: Option<Loo>,
    pub(crate) checks: Option<Vec<Check>>,
    pub(crate) r_squared: Option<DrawSummary>,
    #[serde(skip)]
    pub(crate) shape: Option<Shape>,
    #[serde(skip)]
    pub(crate) curves: Vec<Curve>,
    #[serde(skip)]
    pub(crate) lists_group_effects: bool,
    #[serde(skip)]
    pub(crate) agreement: Option<Agreement>,
    /// Of each coefficient's column.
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

    /// Returns the contrasts, in the order in which they were given.
    pub fn contrasts(&self) -> &[Parameter] {
        &self.contrasts
    }

    /// Returns the ratios of the coefficients but the intercept, and then of the contrasts. There are none
    /// unless they were asked for.
    pub fn ratios(&self) -> &[Ratio] {
        self.ratios.as_deref().unwrap_or_default()
    }

    /// Adds the ratios, as if the specification had asked for them.
    ///
    /// # Errors
    /// It fails for a linear or probit model, whose coefficients are not logarithms of ratios.
    pub fn add_ratios(&mut self) -> Result<(), Error> {
        self.model
            .family
            .ratio_name()
            .map_err(|message| ErrorKind::Specification.because(message))?;
        self.ratios = Some(self.all_ratios());
        Ok(())
    }

    fn all_ratios(&self) -> Vec<Ratio> {
        let slopes = self
            .parameters
            .iter()
            .filter(|it| it.block == Block::Coefficient && it.name != INTERCEPT);
        slopes.chain(&self.contrasts).map(|it| Ratio::new(it, self.interval)).collect()
    }

    /// Returns the effect of each level in each group term. They go term by term, and level by level.
    pub fn group_effects(&self) -> &[GroupEffect] {
        &self.group_effects
    }

    /// Makes the table, the CSV and the page list every group effect. The JSON always does.
    pub fn list_group_effects(&mut self) {
        self.lists_group_effects = true;
    }

    pub(crate) fn listed_group_effects(&self) -> &[GroupEffect] {
        if self.lists_group_effects { &self.group_effects } else { &[] }
    }

    /// Returns the approximate draws, if any were asked for.
    pub fn draws(&self) -> Option<&Draws> {
        self.draws.as_ref()
    }

    /// Returns the marginal effects, in the order in which their columns were named.
    pub fn marginal_effects(&self) -> &[Parameter] {
        &self.marginal_effects
    }

    /// Returns the leave-one-out score, if it was asked for.
    pub fn loo(&self) -> Option<&Loo> {
        self.loo.as_ref()
    }

    /// Returns statistics of the data beside those of replicated data. There are none unless they were asked for.
    pub fn checks(&self) -> &[Check] {
        self.checks.as_deref().unwrap_or_default()
    }

    /// Returns the Bayesian R², which comes with the checks.
    pub fn r_squared(&self) -> Option<&DrawSummary> {
        self.r_squared.as_ref()
    }

    pub(crate) fn add(&mut self, found: Analyses) {
        self.draws = found.draws.or(self.draws.take());
        self.loo = found.loo.or(self.loo.take());
        if let Some(Checks { statistics, r_squared, shape }) = found.checks {
            self.checks = Some(statistics);
            self.r_squared = Some(r_squared);
            self.shape = Some(shape);
        }
        self.marginal_effects.extend(found.marginal_effects);
        self.curves.extend(found.curves);
        self.warnings.extend(found.warnings);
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
        mut description: Description,
        planned: &Planned,
        posterior: Posterior,
        interval: Interval,
        mut notes: Notes<'_>,
    ) -> Self {
        if !description.model.is_prior_only {
            prior_pull::check(&description, &posterior, &mut notes);
        }
        let moments = posterior.moments();
        planned.check_run(moments, &mut notes);
        let new_rows = description.new_rows.as_ref();
        let predictions = new_rows.map(|rows| {
            prediction::predictions(&description, rows, posterior.expectations(), interval)
        });
        let group_effects = group_effect::group_effects(&description, posterior.expectations());
        let (size, covariance) = (description.parameters.len(), posterior.covariance());
        let idle = description.idle_count();
        description.parameters.0.drain(..idle);
        let contrasts = description.contrasts.into_iter().map(|it| (it.name, Block::Contrast));
        let parameter = |(index, named)| Parameter::new(named, &posterior, idle + index, interval);
        let all = description
            .parameters
            .iter()
            .map(|it| (it.name.clone(), it.block))
            .chain(contrasts)
            .enumerate()
            .filter_map(parameter);
        let (contrasts, parameters) = all.partition(|it| it.block == Block::Contrast);
        let mut report = Self {
            format_version: Self::FORMAT_VERSION,
            rows: description.rows,
            dropped_rows: description.dropped_rows,
            total_weight: description.total_weight,
            column_sds: description.column_sds[idle + description.model.first_column()..].to_vec(),
            model_fields: ModelFields::new(description.model.clone(), &description.parameters),
            model: description.model,
            table: description.parameters,
            plan: PlanSummary::new(planned, planned.partial_replicates(moments)),
            diagnostics: Diagnostics::new(planned, moments),
            warnings: notes.warnings,
            interval,
            covariance: covariance
                .chunks(moments.means().len())
                .take(size)
                .skip(idle)
                .map(|row| row[idle..size].to_vec())
                .collect(),
            parameters,
            predictions,
            contrasts,
            ratios: None,
            draws: None,
            group_effects,
            marginal_effects: Vec::new(),
            loo: None,
            checks: None,
            r_squared: None,
            shape: None,
            curves: Vec::new(),
            lists_group_effects: false,
            agreement: description.agreement,
            meeting_times: moments.diagnostics().meeting_times().clone(),
        };
        report.ratios = description.has_ratios.then(|| report.all_ratios());
        report
    }
}
