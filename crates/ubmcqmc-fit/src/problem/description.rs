use gibbs_models::{ModelError, Prior, Settings};
use serde::Serialize;

use super::prior::{NormalPrior, StatedPrior};
use super::{Agreement, Contrast, GroupStatement, Sketch};
use crate::Family;

/// All of a problem but its bulk.
#[derive(Debug, Clone)]
pub(crate) struct Description {
    pub(crate) model: Statement,
    pub(crate) parameters: Vec<(String, Block)>,
    pub(crate) rows: usize,
    pub(crate) dropped_rows: usize,
    /// None without weights.
    pub(crate) total_weight: Option<f64>,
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
    pub(crate) contrasts: Vec<Contrast>,
    pub(crate) has_ratios: bool,
    /// The pilot makes this for any new rows. A job of an earlier release has none, and estimates only
    /// their means.
    pub(crate) sketch: Option<Sketch>,
    /// The pilot makes this too.
    pub(crate) agreement: Option<Agreement>,
    /// And a rough mean and sd of each group effect, which cancel from the results.
    pub(crate) effect_scalings: Vec<[f64; 2]>,
}

/// The part of a model that a parameter belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Block {
    /// The parameter multiplies a column of the design.
    Coefficient,
    /// The parameter is the variance of the residuals.
    ResidualVariance,
    /// The parameter divides two neighbouring categories of an ordinal response.
    CutPoint,
    /// The parameter says how much more a count varies than a Poisson count would.
    Dispersion,
    /// The quantity is a linear combination of parameters.
    Contrast,
    /// The parameter is the sd of one kind of effect among the levels of a grouping.
    GroupSd,
    /// The parameter is the correlation of two kinds of effect among the levels of a grouping.
    GroupCorrelation,
}

impl Block {
    /// Whether it enters a linear predictor. Such parameters have the normal prior, and form contrasts.
    pub(crate) fn is_linear(self) -> bool {
        matches!(self, Self::Coefficient | Self::CutPoint)
    }

    /// If so, the probability of a positive value says nothing.
    pub(crate) fn is_always_positive(self) -> bool {
        match self {
            Self::Coefficient | Self::CutPoint | Self::Contrast | Self::GroupCorrelation => false,
            Self::ResidualVariance | Self::Dispersion | Self::GroupSd => true,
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
    /// The second part of a `cbind()`, whose first is the response.
    pub(crate) failures: Option<String>,
    /// The column of weights.
    pub(crate) weights: Option<String>,
    #[serde(rename = "offset")]
    pub(crate) has_offset: bool,
    /// The categories of an ordinal response, from the lowest.
    pub(crate) levels: Option<Vec<String>>,
    pub(crate) dispersion_prior: Option<DispersionPrior>,
    pub(crate) groups: Vec<GroupStatement>,
}

impl Statement {
    /// Whether it has no trials, weights or offset.
    pub(crate) fn is_plain(&self) -> bool {
        self.failures.is_none() && self.weights.is_none() && !self.has_offset
    }

    pub(crate) fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    /// The parameters that follow the coefficients. Those of the group terms go between a family's cut points and the rest.
    pub(crate) fn further_parameters(
        &self,
        mut of_family: Vec<(String, Block)>,
    ) -> Vec<(String, Block)> {
        let of_groups = self.groups.iter().flat_map(|it| {
            it.sd_names()
                .map(|name| (name, Block::GroupSd))
                .chain(it.correlation_names().map(|name| (name, Block::GroupCorrelation)))
        });
        let cuts = of_family.partition_point(|(_, block)| block.is_linear());
        of_family.splice(cuts..cuts, of_groups);
        of_family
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

/// An exponential law.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct DispersionPrior {
    pub(crate) mean: f64,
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
    /// Whether their table says how many trials each has.
    pub(crate) has_trials: bool,
    /// Each row that has a level which the fit has not seen, with the group term that it is new to.
    pub(crate) unseen: Vec<[usize; 2]>,
}

impl Description {
    /// The number of coefficients and cut points, which are the first parameters.
    pub(crate) fn linear_count(&self) -> usize {
        self.parameters.iter().take_while(|(_, block)| block.is_linear()).count()
    }

    pub(crate) fn coefficient_prior(&self) -> Result<Prior, ModelError> {
        self.prior.as_ref().map_or(Ok(Prior::flat()), |it| {
            Prior::on_combinations(&it.combinations, &it.means, &it.sds)
        })
    }

    pub(crate) fn gibbs_settings(&self) -> Settings {
        if self.has_paper_settings { Settings::paper() } else { Settings::default() }
    }
}
