//! The first sampler or density of a problem. Making it is also the last check of the model.

use std::sync::Arc;

use gibbs_models::ModelError;
use metropolis_models::GroupedRegression;

use super::posterior::{self, Density};
use super::{AnySampler, gibbs};
use crate::Sampler;
use crate::families::Kernel;
use crate::problem::{Description, Numbers};

pub(crate) enum Made {
    Density(Density),
    Grouped(Box<GroupedRegression>),
    Sampler(AnySampler),
}

/// No Metropolis sampler is as fast as the Gibbs sampler of a normal response.
pub(crate) fn starts_with_gibbs(asked: Sampler, description: &Description) -> bool {
    let is_faster = matches!(description.model.kernel(), Kernel::Normal(_))
        && gibbs::lack(description).is_none();
    asked == Sampler::Gibbs || (asked == Sampler::Auto && is_faster)
}

/// It also lets the data settle the default prior of a variance.
pub(crate) fn make(
    description: &mut Description,
    numbers: &Numbers,
    asked: Sampler,
) -> Result<Made, ModelError> {
    let is_gibbs = starts_with_gibbs(asked, description);
    let is_conjugate = description.parameters.conjugate_variance_prior().is_some();
    // An exact fit leaves a spread no posterior, unless it has an inverse gamma prior.
    match description.model.kernel() {
        Kernel::Normal(_)
            if description.model.has_groups() || description.model.spread().is_none() => {}
        Kernel::Normal(measure)
            if !is_conjugate || (!is_gibbs && description.parameters.is_unsettled()) =>
        {
            let default = gibbs::default_variance_prior(description, numbers, measure)?;
            description.parameters.settle(default);
        }
        Kernel::RowByRow if description.model.spread().is_some() => {
            let link = description.model.family.law().link();
            gibbs::default_variance_prior(description, numbers, |y| link.predictor(y))?;
        }
        Kernel::Normal(_) | Kernel::RowByRow | Kernel::Merged(_) => {}
    }
    let (made, of_variance) = if description.model.has_groups() {
        match posterior::grouped(description, numbers, None) {
            Err(ModelError::TooLarge { .. }) if asked != Sampler::Metropolis => {
                let scan = posterior::with_terms(description, numbers, |model, terms| {
                    model.scan(terms, None)
                })?;
                let of_variance = scan.variance_prior();
                (Made::Sampler(AnySampler::Scan(Arc::new(scan))), of_variance)
            }
            posterior => {
                let posterior = posterior?;
                let of_variance = posterior.variance_prior();
                (Made::Grouped(Box::new(posterior)), of_variance)
            }
        }
    } else if is_gibbs {
        let (sampler, of_variance) =
            gibbs::sampler(description, numbers, &description.gibbs_settings())?;
        (Made::Sampler(AnySampler::Gibbs(sampler)), of_variance)
    } else {
        (Made::Density(posterior::density(description, numbers)?), None)
    };
    of_variance.into_iter().for_each(|it| description.parameters.settle(it));
    Ok(made)
}
