//! All that a run needs, with no more reference to a file or a formula.

use gibbs_models::{
    Design, Linear, Link, Logistic, MeanResponse, ModelError, Probit, RegressionScratch, Sampler,
    Settings, VariancePrior,
};
use serde::{Deserialize, Serialize};

use crate::prior::NormalPrior;
use crate::report::{ModelReport, VariancePriorReport};
use crate::response::Family;

pub type AnySampler = Box<dyn Sampler<Scratch = RegressionScratch>>;

/// A job folder stores this, so a new field needs a default.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Problem {
    pub model: ModelReport,
    /// Of the parameters.
    pub names: Vec<String>,
    pub rows: usize,
    pub dropped_rows: usize,
    /// The rows whose response is 1.
    pub events: usize,
    /// None for a flat one.
    pub prior: Option<NormalPrior>,
    pub has_paper_settings: bool,
    /// Whether only the prior keeps some coefficients finite.
    pub is_separated: bool,
    /// Of each column of the design.
    pub column_sds: Vec<f64>,
    pub new_rows: Option<NewRows>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct NewRows {
    /// Of every row in the file.
    pub lines: Vec<u64>,
    /// Those that have every predictor, from 0.
    pub complete: Vec<usize>,
}

/// The bulk of a problem, which a summary does not need. Designs are one row after another.
#[derive(Debug)]
pub struct Numbers {
    pub design: Vec<f64>,
    pub response: Vec<f64>,
    /// Of the new rows that are complete.
    pub new_design: Vec<f64>,
}

impl Numbers {
    pub fn design(&self) -> Result<Design<'_>, ModelError> {
        Design::from_rows(self.design.len() / self.response.len().max(1), &self.design)
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.design.iter().chain(&self.response).chain(&self.new_design).copied()
    }
}

/// A sampler, with the function whose expectations are the predictions.
pub struct Model {
    pub sampler: AnySampler,
    pub predictions: Option<MeanResponse>,
    /// Of a linear model: its prior on σ², and the order from which σ² has no moments.
    pub variance: Option<(VariancePriorReport, f64)>,
}

impl Problem {
    pub fn build(&self, numbers: &Numbers) -> Result<Model, ModelError> {
        let (design, prior) = (numbers.design()?, NormalPrior::build(self.prior.as_ref())?);
        let settings =
            if self.has_paper_settings { Settings::paper() } else { Settings::default() };
        let mut variance = None;
        let (sampler, link): (AnySampler, _) = match self.model.family {
            Family::Linear => {
                let given =
                    self.model.variance_prior.map(|it| VariancePrior::new(it.shape, it.scale));
                let linear =
                    Linear::new(design, &numbers.response, &prior, given.transpose()?, &settings)?;
                let (shape, scale) =
                    (linear.variance_prior().shape(), linear.variance_prior().scale());
                variance =
                    Some((VariancePriorReport { shape, scale }, linear.variance_tail_index()));
                (Box::new(linear), Link::Identity)
            }
            Family::Probit => {
                (Box::new(Probit::new(design, &numbers.response, &prior, &settings)?), Link::Probit)
            }
            Family::Logistic => (
                Box::new(Logistic::new(design, &numbers.response, &prior, &settings)?),
                Link::Logit,
            ),
        };
        let predictions = self.new_rows.as_ref().map(|_| {
            MeanResponse::new(
                &sampler,
                Design::from_rows(design.column_count(), &numbers.new_design)?,
                link,
            )
        });
        Ok(Model { predictions: predictions.transpose()?, sampler, variance })
    }

    /// A clause to follow "the sampler mixes slowly".
    pub fn cause_of_slow_mixing(&self) -> String {
        let (rows, rarer) = (self.rows, self.events.min(self.rows - self.events));
        match self.model.family {
            Family::Linear => {
                "as it does with many columns for the rows, or a prior at odds with the data"
                    .to_owned()
            }
            _ if self.is_separated => "because the outcomes are separated".to_owned(),
            _ if 20 * rarer < rows => {
                format!("because only {rarer} of {rows} rows have the rarer outcome")
            }
            _ => "as it does when predictors all but separate the outcomes".to_owned(),
        }
    }
}
