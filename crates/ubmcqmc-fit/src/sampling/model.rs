use gibbs_models::{Design, Lanes, MeanResponse, Sampler};
use ubmcqmc_estimator::{Draws, TestFunction};

use super::{AnySampler, Extended};
use crate::families::Link;
use crate::predict::Predictions;
use crate::problem::{Description, NewNumbers};
use crate::{Error, ErrorKind};

/// A sampler, with the function whose expectations are the predictions.
pub(crate) struct Model {
    pub(crate) sampler: Extended,
    pub(crate) predictions: Option<Function>,
}

pub(crate) enum Function {
    Sketched(Predictions),
    /// What a job of an earlier release was planned with.
    Means(MeanResponse),
}

impl Model {
    pub(crate) fn new(
        sampler: AnySampler,
        description: &Description,
        new: &NewNumbers,
    ) -> Result<Self, Error> {
        let predictions = match (&description.new_rows, &description.sketch) {
            (None, _) => None,
            (_, Some(sketch)) => Some(Function::Sketched(Predictions::new(
                description,
                sketch,
                new,
                &Vec::from_iter(0..sketch.rows.len()),
                sampler.normal_approximation(),
            ))),
            (_, None) => {
                let link = match description.model.family.rules().link() {
                    Link::Probit => gibbs_models::Link::Probit,
                    Link::Logit => gibbs_models::Link::Logit,
                    _ => gibbs_models::Link::Identity,
                };
                let means = Design::from_rows(description.column_sds.len(), &new.design)
                    .and_then(|design| MeanResponse::new(&sampler, design, link));
                Some(Function::Means(
                    means.map_err(|error| ErrorKind::Model.because(error.to_string()))?,
                ))
            }
        };
        Ok(Self { predictions, sampler: Extended::new(sampler, description) })
    }

    /// Of the predictions at one state, in multiply-adds.
    pub(crate) fn prediction_cost(&self) -> u64 {
        match &self.predictions {
            Some(Function::Sketched(it)) => it.cost(),
            Some(Function::Means(it)) => it.cost(),
            None => 0,
        }
    }
}

impl Function {
    fn inner(&self) -> &dyn TestFunction {
        match self {
            Self::Sketched(it) => it,
            Self::Means(it) => it,
        }
    }
}

impl TestFunction for Function {
    fn output_count(&self) -> usize {
        self.inner().output_count()
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        self.inner().evaluate(draws, out);
    }
}
