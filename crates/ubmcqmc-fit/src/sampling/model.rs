use gibbs_models::{Design, Lanes, MeanResponse};
use ubmcqmc_estimator::{Draws, TestFunction};

use super::groups::Effects;
use super::{AnySampler, Extended};
use crate::families::Link;
use crate::predict::Predictions;
use crate::problem::{Description, NewNumbers};
use crate::{Error, ErrorKind};

/// A sampler, with the function whose expectations are the predictions and the group effects.
pub(crate) struct Model {
    pub(crate) sampler: Extended,
    pub(crate) function: Option<Function>,
}

pub(crate) enum Function {
    Sketched(Predictions),
    /// What a job of an earlier release was planned with.
    Means(MeanResponse),
    Grouped(Effects),
}

impl Model {
    pub(crate) fn new(
        sampler: AnySampler,
        description: &Description,
        new: &NewNumbers,
    ) -> Result<Self, Error> {
        let sketched = description.sketch.as_ref().map(|sketch| {
            Predictions::new(
                description,
                sketch,
                new,
                &Vec::from_iter(0..sketch.rows.len()),
                sampler.approximation_for_predictions(description),
            )
        });
        let function = match (sampler.effects(), sketched) {
            (Some(reader), sketched) => {
                Some(Function::Grouped(Effects::new(reader, description, new, sketched)))
            }
            (_, Some(sketched)) => Some(Function::Sketched(sketched)),
            _ if description.new_rows.is_none() => None,
            _ => Some(Function::Means(mean_response(&sampler, description, new)?)),
        };
        Ok(Self { function, sampler: Extended::new(sampler, description) })
    }

    /// Of the predictions at one state, in multiply-adds.
    pub(crate) fn prediction_cost(&self) -> u64 {
        match &self.function {
            Some(Function::Sketched(it)) => it.cost(),
            Some(Function::Means(it)) => it.cost(),
            Some(Function::Grouped(it)) => it.predictions.as_ref().map_or(0, |(it, _)| it.cost()),
            None => 0,
        }
    }
}

fn mean_response(
    sampler: &AnySampler,
    description: &Description,
    new: &NewNumbers,
) -> Result<MeanResponse, Error> {
    let link = match description.model.family.law().link() {
        Link::Identity => gibbs_models::Link::Identity,
        Link::Probit => gibbs_models::Link::Probit,
        Link::Logit => gibbs_models::Link::Logit,
        Link::Log => {
            return Err(ErrorKind::Model
                .because(message!("the job lacks the sketch of its predictions; plan it again")));
        }
    };
    let means = Design::from_rows(description.column_sds.len(), &new.design)
        .and_then(|design| MeanResponse::new(sampler, design, link));
    means.map_err(|error| ErrorKind::Model.because(error.to_string()))
}

impl Function {
    fn inner(&self) -> &dyn TestFunction {
        match self {
            Self::Sketched(it) => it,
            Self::Means(it) => it,
            Self::Grouped(it) => it,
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
