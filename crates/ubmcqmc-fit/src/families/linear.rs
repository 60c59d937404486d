//! Linear regression.

use gibbs_models::{Linear, ModelError, Settings};
use metropolis_models::{GroupTerm, GroupedRegression, Observations};
use model_frame::{Frame, Summary};

use super::counting::{grouping_of_rows, offset_of, refuse_words};
use super::rules::{Draft, GibbsSampler, MakeDensity, Response, Rules};
use super::{Link, Noise};
use crate::messages::Notes;
use crate::problem::{Description, Numbers, PriorScale, Statement, VariancePrior};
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
        given: &Specification,
        notes: &mut Notes<'_>,
    ) -> Result<Response, Error> {
        refuse_words(frame, "a linear model")?;
        let (name, values) = (frame.response_name(), frame.response());
        let is_chosen = given.family.is_some() || given.variance_prior.is_some();
        if !is_chosen && values.iter().all(|&y| y >= 0.0 && y.fract() == 0.0) {
            notes.note(message!(
                "`{name}` is whole numbers, and gets a linear model; for counts, give ",
                Setting::Family.set_to("poisson"),
                " or negative-binomial, and for ratings, ordinal"
            ));
        }
        Ok(Response { values: values.to_vec(), ..Response::default() })
    }

    /// Without an intercept the response is not centred, so its root mean square takes the place of
    /// its sd.
    fn prior_scale(&self, frame: &Frame) -> PriorScale {
        let rest = frame.response().iter().enumerate().map(|(row, y)| y - offset_of(frame, row));
        let Summary { mean, sd, .. } = frame.summary_of(&Vec::from_iter(rest));
        let sizes = [if frame.has_intercept() { sd } else { 0.0 }, sd.hypot(mean)];
        let unit = sizes.into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
        PriorScale { centre: mean, unit }
    }

    fn group_unit(&self, scale: PriorScale) -> f64 {
        scale.unit
    }

    fn further_parameters(&self, _: &Statement) -> Vec<(String, Block)> {
        vec![(VARIANCE_NAME.to_owned(), Block::ResidualVariance)]
    }

    fn check_identified(&self, _: &Description, numbers: &Numbers) -> Result<(), ModelError> {
        numbers.design()?.check_rank()
    }

    fn has_gibbs(&self, _: bool) -> bool {
        true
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

    fn grouped(
        &self,
        description: &Description,
        observations: Observations<'_>,
        terms: &[GroupTerm<'_>],
    ) -> Result<GroupedRegression, ModelError> {
        GroupedRegression::linear(
            observations,
            terms,
            &description.coefficient_prior()?,
            variance_prior(description)?,
        )
    }

    fn check_groups(&self, description: &Description, notes: &mut Notes<'_>) -> Result<(), Error> {
        if let Some(group) = grouping_of_rows(description) {
            return Err(ErrorKind::Data.because(format!(
        "the grouping `{group}` has a level for each row, so its effects cannot be told from the residuals of a linear model; leave its term out, or group by a column that repeats"
    )));
        }
        let free = if description.prior.is_none() { description.linear_count() } else { 0 };
        let rows = description.total_weight.unwrap_or(description.rows as f64) - free as f64;
        check_variance_tail(
            description.model.variance_prior.map_or(2.0, |it| it.shape) + 0.5 * rows,
            notes,
        )
    }

    fn link(&self) -> Link {
        Link::Identity
    }

    fn noise(&self) -> Noise {
        Noise::Normal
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
    let (variance_prior, mut response) = (variance_prior(description)?, numbers.response.clone());
    response.iter_mut().zip(&numbers.offsets).for_each(|(y, offset)| *y -= offset);
    match &numbers.weights[..] {
        [] => Linear::new(design, &response, &prior, variance_prior, settings),
        weights => Linear::weighted(design, &response, weights, &prior, variance_prior, settings),
    }
}

fn variance_prior(
    description: &Description,
) -> Result<Option<gibbs_models::VariancePrior>, ModelError> {
    description
        .model
        .variance_prior
        .map(|it| gibbs_models::VariancePrior::new(it.shape, it.scale))
        .transpose()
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
