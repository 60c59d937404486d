//! Each format is the one before with further fields.

use serde::Deserialize;

use crate::problem::{Agreement, Contrast, Knots, PriorChoice, TERMS};
use crate::{CoefficientPrior, Family};

#[derive(Deserialize)]
pub(super) struct Fit {
    pub(super) warnings: Vec<String>,
    pub(super) tolerance: Option<f64>,
    pub(super) is_burn_in_given: bool,
    pub(super) pilot_sweeps: u64,
    pub(super) expected_sweeps: f64,
    pub(super) data_checksum: String,
    pub(super) problem: Problem,
    /// From format 2.
    pub(super) tuning: Option<Vec<f64>>,
    /// These three are from format 3.
    #[serde(default)]
    pub(super) additions: Additions,
    #[serde(default)]
    pub(super) has_ratios: bool,
    pub(super) agreement: Option<Agreement>,
    /// From format 4.
    #[serde(default)]
    pub(super) groups: Groups,
}

#[derive(Deserialize)]
pub(super) struct Problem {
    pub(super) model: Model,
    /// Of the parameters.
    pub(super) names: Vec<String>,
    pub(super) rows: usize,
    pub(super) dropped_rows: usize,
    pub(super) events: usize,
    /// None for a flat one.
    pub(super) prior: Option<NormalPrior>,
    pub(super) has_paper_settings: bool,
    pub(super) is_separated: bool,
    pub(super) column_sds: Vec<f64>,
    pub(super) new_rows: Option<NewRows>,
}

#[derive(Deserialize)]
pub(super) struct Model {
    pub(super) formula: String,
    pub(super) family: Family,
    pub(super) response: String,
    pub(super) event: Option<String>,
    pub(super) standardized: bool,
    pub(super) prior: StatedPrior,
    pub(super) variance_prior: Option<VariancePrior>,
    /// Each factor and its level.
    #[serde(default)]
    pub(super) baselines: Vec<[String; 2]>,
}

#[derive(Deserialize)]
pub(super) struct StatedPrior {
    #[serde(flatten)]
    pub(super) choice: PriorChoice,
    pub(super) coefficients: Vec<CoefficientPrior>,
}

#[derive(Deserialize)]
pub(super) struct VariancePrior {
    pub(super) shape: f64,
    pub(super) scale: f64,
}

#[derive(Deserialize)]
pub(super) struct NormalPrior {
    pub(super) combinations: Vec<f64>,
    pub(super) means: Vec<f64>,
    pub(super) sds: Vec<f64>,
}

#[derive(Deserialize)]
pub(super) struct NewRows {
    pub(super) lines: Vec<u64>,
    pub(super) complete: Vec<usize>,
}

#[derive(Default, Deserialize)]
pub(super) struct Additions {
    pub(super) failures: Option<String>,
    /// The column, and its sum.
    pub(super) weights: Option<(String, f64)>,
    pub(super) has_offset: bool,
    pub(super) levels: Option<Vec<String>>,
    pub(super) dispersion_prior_mean: Option<f64>,
    pub(super) new_rows_have_trials: bool,
    pub(super) contrasts: Vec<Contrast>,
    pub(super) sketch: Option<Sketch>,
}

#[derive(Deserialize)]
pub(super) struct Sketch {
    pub(super) has_intervals: bool,
    pub(super) has_observations: bool,
    pub(super) spread: Knots,
    /// The knots of the predictor and of an observation, the trials, and the quantities.
    pub(super) rows: Vec<(Knots, Knots, f64, Vec<Quantity>)>,
}

/// The centre, the scale and the weights.
pub(super) type Quantity = (f64, f64, Vec<[[f64; TERMS]; 2]>);

#[derive(Default, Deserialize)]
pub(super) struct Groups {
    pub(super) terms: Vec<Term>,
    pub(super) effect_scalings: Vec<[f64; 2]>,
    /// Each new row that has a new level, with the term.
    pub(super) unseen: Vec<[usize; 2]>,
}

#[derive(Deserialize)]
pub(super) struct Term {
    pub(super) grouping: String,
    pub(super) columns: Vec<String>,
    pub(super) sd_prior_means: Vec<f64>,
    pub(super) levels: Vec<String>,
}
