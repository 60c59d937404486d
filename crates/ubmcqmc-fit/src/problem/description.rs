//! A job folder stores these types as they are, so each may only gain fields that have a default.

use gibbs_models::Settings;
use serde::{Deserialize, Serialize};

use super::{Agreement, Contrast, Sketch, Statement};
use crate::families::Margin;
use crate::parameters::ParameterTable;

/// All of a problem but its bulk.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Description {
    pub(crate) model: Statement,
    pub(crate) parameters: ParameterTable,
    pub(crate) rows: usize,
    pub(crate) dropped_rows: usize,
    /// None without weights.
    pub(crate) total_weight: Option<f64>,
    /// The rows whose response is 1.
    pub(crate) events: usize,
    pub(crate) has_paper_settings: bool,
    /// Whether only the prior keeps some coefficients finite.
    pub(crate) is_separated: bool,
    /// Of each column of the design.
    pub(crate) column_sds: Vec<f64>,
    pub(crate) new_rows: Option<NewRows>,
    pub(crate) contrasts: Vec<Contrast>,
    pub(crate) has_ratios: bool,
    /// The pilot makes this for any new rows. A job of an earlier release has none, and estimates only
    /// their means.
    pub(crate) sketch: Option<Sketch>,
    /// The pilot makes this too.
    pub(crate) agreement: Option<Agreement>,
    /// And a rough mean and sd of each group effect, which cancel from the results.
    pub(crate) effect_scalings: Vec<[f64; 2]>,
    /// About the sd that the default prior would give what each parameter's prior is about. It is empty in a job of a release
    /// that did not record it.
    #[serde(default)]
    pub(crate) usual_sds: Vec<f64>,
    /// The lines of the rows, as stretches that each have a first line and a length. It is empty in such a job too.
    #[serde(default)]
    pub(crate) line_stretches: Vec<[u64; 2]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct NewRows {
    /// Of every row in the file.
    pub(crate) lines: Vec<u64>,
    /// Those that have every predictor, from 0.
    pub(crate) complete: Vec<usize>,
    /// Whether their table says each one's trials or precision.
    pub(crate) has_sizes: bool,
    /// Each row that has a level which the fit has not seen, with the group term that it is new to.
    pub(crate) unseen: Vec<[usize; 2]>,
}

impl Description {
    /// The number of coefficients and cut points, which are the first parameters.
    pub(crate) fn linear_count(&self) -> usize {
        self.parameters.linear().len()
    }

    /// Of each row, if they are known.
    pub(crate) fn lines(&self) -> Vec<u64> {
        self.line_stretches.iter().flat_map(|&[first, length]| first..first + length).collect()
    }

    pub(crate) fn margins(&self) -> Vec<Margin> {
        self.model.family.law().margins(self.parameters.own())
    }

    pub(crate) fn gibbs_settings(&self) -> Settings {
        if self.has_paper_settings { Settings::paper() } else { Settings::default() }
    }
}
