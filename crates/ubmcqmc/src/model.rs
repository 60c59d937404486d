//! Chooses the family and the prior for a frame.

use gibbs_models::{ModelError, Prior, VariancePrior};
use model_frame::{Formula, Frame};
use serde::Serialize;

use crate::arguments::Family;
use crate::failure::Failure;

/// The default prior's sd for the effect of one sd of a predictor, in sds of the response.
pub const DEFAULT_PRIOR_SCALE: f64 = 2.5;

#[derive(Debug)]
pub struct ModelOptions {
    pub formula: Formula,
    pub family: Option<Family>,
    pub prior: PriorChoice,
    pub variance_prior: Option<VariancePrior>,
    pub standardize: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum PriorChoice {
    Flat,
    Normal { sd: f64 },
    Scaled,
}

/// The prior on the coefficients, with all its numbers.
#[derive(Debug, Clone, Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum CoefficientPrior {
    Flat,
    Normal {
        sd: f64,
    },
    /// Independent normals, with the intercept's on the prediction at the predictors' means.
    Scaled {
        means: Vec<f64>,
        sds: Vec<f64>,
    },
}

impl ModelOptions {
    pub fn family(&self, frame: &Frame) -> Result<Family, Failure> {
        if let (Some(Family::Linear), Some([first, second])) =
            (self.family, frame.response_levels())
        {
            return Err(Failure::refusal(format!(
                "the response `{}` is {first:?} or {second:?}, but a linear model needs numbers; use --family logistic or probit",
                frame.response_name()
            )));
        }
        let response = frame.response();
        let other = response.iter().find(|&&y| y != response[0]);
        let has_two_values =
            other.is_some_and(|&other| response.iter().all(|&y| y == response[0] || y == other));
        match self.family {
            Some(family) => Ok(family),
            None if other.is_none() => Err(Failure::refusal(format!(
                "the response `{}` is {} in every row used; check the column, or choose a --family",
                frame.response_name(),
                response[0]
            ))),
            None => Ok(if has_two_values { Family::Logistic } else { Family::Linear }),
        }
    }

    pub fn prior(&self, frame: &Frame, family: Family) -> CoefficientPrior {
        match self.prior {
            PriorChoice::Flat => CoefficientPrior::Flat,
            PriorChoice::Normal { sd } => CoefficientPrior::Normal { sd },
            PriorChoice::Scaled => scaled_prior(frame, family),
        }
    }
}

/// In the manner of rstanarm. Without an intercept nothing is centred, so root mean squares take
/// the place of sds.
fn scaled_prior(frame: &Frame, family: Family) -> CoefficientPrior {
    let size = |summary: model_frame::Summary| {
        let size = if frame.has_intercept() && summary.sd > 0.0 {
            summary.sd
        } else {
            summary.sd.hypot(summary.mean)
        };
        if size > 0.0 { size } else { 1.0 }
    };
    let response = frame.response_summary();
    let (centre, unit) =
        if family == Family::Linear { (response.mean, size(response)) } else { (0.0, 1.0) };
    let sds: Vec<f64> = frame
        .column_summaries()
        .into_iter()
        .map(|column| DEFAULT_PRIOR_SCALE * unit / size(column))
        .collect();
    let means = (0..sds.len())
        .map(|column| if column == 0 && frame.has_intercept() { centre } else { 0.0 })
        .collect();
    CoefficientPrior::Scaled { means, sds }
}

impl CoefficientPrior {
    pub fn to_prior(&self, frame: &Frame) -> Result<Prior, ModelError> {
        let columns = frame.column_names().len();
        match self {
            Self::Flat => Ok(Prior::flat()),
            Self::Normal { sd } => Prior::independent(&vec![0.0; columns], &vec![*sd; columns]),
            Self::Scaled { means, sds } if !frame.has_intercept() => Prior::independent(means, sds),
            Self::Scaled { means, sds } => {
                let at_means = frame.column_summaries().into_iter().map(|column| column.mean);
                let slopes = (1..columns)
                    .flat_map(|row| (0..columns).map(move |column| f64::from(row == column)));
                Prior::on_combinations(&at_means.chain(slopes).collect::<Vec<_>>(), means, sds)
            }
        }
    }
}
