//! Linear regression.

use gibbs_models::{Linear, Link, ModelError, Settings};
use model_frame::Frame;

use super::rules::{Draft, GibbsSampler, MakeDensity, Response, Rules};
use crate::messages::Notes;
use crate::problem::{Description, Numbers, PriorScale, VariancePrior};
use crate::{Block, Error, ErrorKind, Setting, Specification};

const VARIANCE_NAME: &str = "sigma2";

pub(super) struct LinearRules;

impl Rules for LinearRules {
    fn name(&self) -> &'static str {
        "linear"
    }

    fn aliases(&self) -> &'static [&'static str] {
        &["gaussian"]
    }

    fn own_settings(&self) -> &'static [Setting] {
        &[Setting::VariancePrior]
    }

    fn response(
        &self,
        frame: &Frame,
        _: &Specification,
        _: &mut Notes<'_>,
    ) -> Result<Response, Error> {
        let name = frame.response_name();
        match frame.response_levels() {
            Some([first, second]) => Err(ErrorKind::Data.because(message!(
                "the response `{name}` is {first:?} or {second:?}, but a linear model needs numbers; use ",
                Setting::Family.set_to("logistic"),
                " or probit"
            ))),
            None => Ok(Response { values: frame.response().to_vec(), event: None }),
        }
    }

    /// Without an intercept the response is not centred, so its root mean square takes the place of
    /// its sd.
    fn prior_scale(&self, frame: &Frame) -> PriorScale {
        let response = frame.response_summary();
        let about_mean = if frame.has_intercept() { response.sd } else { 0.0 };
        let sizes = [about_mean, response.sd.hypot(response.mean)];
        let unit = sizes.into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
        PriorScale { centre: response.mean, unit }
    }

    fn further_parameters(&self) -> Vec<(String, Block)> {
        vec![(VARIANCE_NAME.to_owned(), Block::ResidualVariance)]
    }

    fn check_identified(&self, numbers: &Numbers) -> Result<(), ModelError> {
        numbers.design()?.check_rank()
    }

    fn gibbs_sampler(
        &self,
        description: &Description,
        numbers: &Numbers,
        settings: &Settings,
    ) -> Result<GibbsSampler, ModelError> {
        Ok(Box::new(sampler(description, numbers, settings)?))
    }

    fn density(&self) -> Option<MakeDensity> {
        None
    }

    fn first_gibbs_sampler(
        &self,
        draft: Draft<'_>,
        notes: &mut Notes<'_>,
    ) -> Result<GibbsSampler, Error> {
        let Draft { description, numbers, explain } = draft;
        let linear =
            sampler(description, numbers, &description.gibbs_settings()).map_err(explain)?;
        check_variance_tail(linear.variance_tail_index(), notes)?;
        let (shape, scale) = (linear.variance_prior().shape(), linear.variance_prior().scale());
        description.model.variance_prior = Some(VariancePrior { shape, scale });
        Ok(Box::new(linear))
    }

    fn link(&self) -> Link {
        Link::Identity
    }

    fn mean_range(&self) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY]
    }

    fn cause_of_slow_mixing(&self, _: &Description) -> String {
        "as it does with many columns for the rows, or a prior at odds with the data".to_owned()
    }
}

fn sampler(
    description: &Description,
    numbers: &Numbers,
    settings: &Settings,
) -> Result<Linear, ModelError> {
    let (design, prior) = (numbers.design()?, description.coefficient_prior()?);
    let given = description.model.variance_prior;
    let variance_prior = given.map(|it| gibbs_models::VariancePrior::new(it.shape, it.scale));
    Linear::new(design, &numbers.response, &prior, variance_prior.transpose()?, settings)
}

/// An sd needs two finite moments, and its error needs four.
fn check_variance_tail(tail_index: f64, notes: &mut Notes<'_>) -> Result<(), Error> {
    if tail_index <= 2.0 {
        return Err(ErrorKind::Model.because(message!(
            "with so few rows, {VARIANCE_NAME} has no finite posterior sd; use fewer terms, or a shape above 2 in ",
            Setting::VariancePrior
        )));
    } else if tail_index <= 4.0 {
        notes.warn(message!(
            "with so few rows, {VARIANCE_NAME} has too heavy a tail for the mcse of its sd to be reliable; a larger shape in ",
            Setting::VariancePrior,
            " lightens it"
        ));
    }
    Ok(())
}
