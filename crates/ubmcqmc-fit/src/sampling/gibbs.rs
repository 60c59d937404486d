//! The Gibbs samplers, and the models that have one.

use std::borrow::Cow;

use gibbs_models::{
    CollapsedLinear, Design, Linear, Logistic, ModelError, Probit, RegressionScratch, Sampler,
    Settings, VariancePrior,
};
use metropolis_models::Law;

use crate::families::Kernel;
use crate::problem::{Description, Numbers};

pub(crate) type GibbsSampler = Box<dyn Sampler<Scratch = RegressionScratch> + Send>;

/// Names the model if it has no Gibbs sampler.
pub(crate) fn lack(description: &Description) -> Option<String> {
    let Description { model, parameters, has_paper_settings, .. } = description;
    let is_normal = matches!(model.kernel(), Kernel::Normal(_));
    let is_partly_flat = parameters.flat_count() > 0 && !parameters.is_all_flat();
    let is_conjugate = !is_normal || parameters.conjugate_variance_prior().is_some();
    let condition = if model.has_groups() {
        "group terms"
    } else if let Some(model) = model.family.lacking_gibbs(model.is_plain()) {
        return Some(model);
    } else if model.known_sds.is_some() {
        "known sds"
    } else if parameters.degrees_of_freedom().iter().any(|it| it.is_finite()) {
        "a t or Cauchy prior on a coefficient"
    } else if is_partly_flat && (!is_normal || *has_paper_settings) {
        "a flat prior on only some coefficients"
    } else if !is_conjugate && *has_paper_settings {
        "the paper's settings and no inverse gamma prior on sigma2"
    } else {
        return None;
    };
    Some(format!("a model with {condition}"))
}

/// The model must have one. Any unsettled prior on the variance is returned too, as the data settle it.
pub(crate) fn sampler(
    description: &Description,
    numbers: &Numbers,
    settings: &Settings,
) -> Result<(GibbsSampler, Option<VariancePrior>), ModelError> {
    let parameters = &description.parameters;
    let prior = &parameters.normal_prior()?;
    let measure = match description.model.kernel() {
        Kernel::Normal(measure) => measure,
        Kernel::Merged(Law::Probit) => {
            return Ok((
                Box::new(Probit::new(numbers.design()?, &numbers.response, prior, settings)?),
                None,
            ));
        }
        Kernel::Merged(Law::Logistic) => {
            return Ok((
                Box::new(Logistic::new(numbers.design()?, &numbers.response, prior, settings)?),
                None,
            ));
        }
        Kernel::Merged(_) | Kernel::RowByRow => {
            return Err(ModelError::InvalidStart("this model has no Gibbs sampler"));
        }
    };
    let rows = LinearRows::new(numbers, measure);
    match (parameters.conjugate_variance_prior(), parameters.spread_prior()) {
        (None, Some(of_variance)) => {
            let sampler = CollapsedLinear::new(
                rows.design()?,
                &rows.response,
                rows.weights,
                prior,
                of_variance,
            )?;
            Ok((Box::new(sampler), None))
        }
        (conjugate, stated) => {
            let given =
                stated.and(conjugate).map(|[shape, scale]| VariancePrior::new(shape, scale));
            let sampler = rows.sampler(description, given.transpose()?, settings)?;
            let of_variance = sampler.variance_prior();
            Ok((Box::new(sampler), Some(of_variance)))
        }
    }
}

/// The default prior on the variance of `measure` of the response, which least squares scales. It fails if that is fitted exactly.
pub(crate) fn default_variance_prior(
    description: &Description,
    numbers: &Numbers,
    measure: impl Fn(f64) -> f64,
) -> Result<VariancePrior, ModelError> {
    Ok(LinearRows::new(numbers, measure)
        .sampler(description, None, &Settings::default())?
        .variance_prior())
}

/// Rows that all have the same variance, and no offset.
struct LinearRows<'a> {
    design: Cow<'a, [f64]>,
    response: Vec<f64>,
    weights: Option<&'a [f64]>,
}

impl<'a> LinearRows<'a> {
    fn new(numbers: &'a Numbers, measure: impl Fn(f64) -> f64) -> Self {
        let factor = |row: usize| numbers.size(row).sqrt();
        let response = numbers
            .response
            .iter()
            .enumerate()
            .map(|(row, &y)| (measure(y) - numbers.offset(row)) * factor(row));
        let mut design = Cow::Borrowed(&numbers.design[..]);
        if !numbers.sizes.is_empty() {
            for (row, values) in
                design.to_mut().chunks_mut(numbers.design.len() / numbers.sizes.len()).enumerate()
            {
                values.iter_mut().for_each(|value| *value *= factor(row));
            }
        }
        Self {
            design,
            response: response.collect(),
            weights: Some(&numbers.weights[..]).filter(|it| !it.is_empty()),
        }
    }

    fn design(&self) -> Result<Design<'_>, ModelError> {
        Design::from_rows(self.design.len() / self.response.len().max(1), &self.design)
    }

    fn sampler(
        &self,
        description: &Description,
        of_variance: Option<VariancePrior>,
        settings: &Settings,
    ) -> Result<Linear, ModelError> {
        let prior = &description.parameters.normal_prior()?;
        match self.weights {
            None => Linear::new(self.design()?, &self.response, prior, of_variance, settings),
            Some(weights) => Linear::weighted(
                self.design()?,
                &self.response,
                weights,
                prior,
                of_variance,
                settings,
            ),
        }
    }
}
