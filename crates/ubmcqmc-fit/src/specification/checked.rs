//! A specification, checked as far as it can be without the data.

use metropolis_models::Law;
use model_frame::{Condition, Formula};
use ubmcqmc_estimator::{Plan, PlanBuilder, PlanError, Scheme, Tolerance};

use super::{Interval, PriorStatement, Sampler, Specification};
use crate::families::Kernel;
use crate::{Block, Error, ErrorKind, Family, Message, Setting};

const MOST_DRAWS: u64 = 1_000_000;
const PRIOR_POINTS: u64 = 512;

#[derive(Debug, Clone)]
pub(crate) struct Checked {
    pub(crate) given: Specification,
    /// None if the response is to decide.
    pub(crate) family: Option<Family>,
    /// Auto only if the options leave both open.
    pub(crate) sampler: Sampler,
    pub(crate) formula: Formula,
    pub(crate) subset: Option<Condition>,
    pub(crate) priors: Vec<PriorStatement>,
    /// Holds every choice that the user made about the run.
    pub(crate) choices: PlanBuilder,
    /// None if the user gave the number of points instead.
    pub(crate) tolerance: Option<Tolerance>,
    pub(crate) seed: u64,
}

impl Checked {
    pub(crate) fn new(given: &Specification) -> Result<Self, Error> {
        let wrong = |message: Message| ErrorKind::Specification.because(message);
        clash(given).or_else(|| bad_number(given)).map_or(Ok(()), Err).map_err(wrong)?;
        given.draws.map_or(Ok(()), check_draw_count)?;
        let formula = Formula::parse(&given.formula)
            .map_err(|error| wrong(message!("in ", Setting::Formula, ": {error}")))?;
        let family = Family::implied_by(given, &formula).map_err(wrong)?;
        let subset = given.subset.as_deref().map(Condition::parse).transpose();
        let subset =
            subset.map_err(|error| wrong(message!("in ", Setting::Subset, ": {error}")))?;
        let priors = given
            .priors
            .iter()
            .map(|text| statement(text, given))
            .collect::<Result<_, _>>()
            .map_err(wrong)?;
        if formula.known_sds().is_some()
            && let Some(option) = given
                .variance_prior
                .map(|_| Setting::VariancePrior)
                .or(given.precision_weights.as_ref().map(|_| Setting::PrecisionWeights))
        {
            return Err(wrong(message!(
                "se() gives each row's sd, so the model has no sigma2; remove ",
                option
            )));
        } else if given.group_sd_prior.is_some() && !formula.has_group_terms() {
            return Err(wrong(message!(
                "the formula has no group term such as (1 | g); add one, or remove ",
                Setting::GroupSdPrior
            )));
        }
        // A drawn seed is short enough to retype, and for any JSON reader to hold exactly.
        let seed = given.seed.unwrap_or_else(|| rand::random::<u32>().into());
        let (choices, tolerance) =
            run_choices(given, seed).map_err(|error| wrong(error.to_string().into()))?;
        let sampler = if needs_gibbs(given).is_some() { Sampler::Gibbs } else { given.sampler };
        let checked = Self {
            given: given.clone(),
            family,
            sampler,
            formula,
            subset,
            priors,
            choices,
            tolerance,
            seed,
        };
        let lack = match family {
            _ if checked.formula.has_group_terms() => {
                needs_gibbs(given).map(|_| "a model with group terms".to_owned())
            }
            Some(family) => family.lacking_gibbs(given.weights.is_none()),
            None => None,
        };
        checked.check_sampler(lack).map_err(wrong)?;
        Ok(checked)
    }

    /// Refuses the Gibbs sampler if the model is one that lacks it, which `lack` then names.
    pub(crate) fn check_sampler(&self, lack: Option<String>) -> Result<(), Message> {
        let option = needs_gibbs(&self.given).unwrap_or(Setting::Sampler.into());
        let kind = if self.formula.has_group_terms() { " of the paper's" } else { "" };
        let lack = lack.filter(|_| self.sampler == Sampler::Gibbs);
        lack.map_or(Ok(()), |model| {
            Err(message!("{model} has no Gibbs sampler{kind}; remove ", option))
        })
    }
}

impl Family {
    /// Names the model if it has no Gibbs sampler under any prior. It `is_plain` if it has no trials, weights or offset.
    pub(crate) fn lacking_gibbs(self, is_plain: bool) -> Option<String> {
        let model = self.with_article();
        match self.law().kernel(0) {
            Kernel::Normal(_) => None,
            Kernel::Merged(Law::Logistic | Law::Probit) => {
                (!is_plain).then(|| format!("{model} with trials, weights or an offset"))
            }
            Kernel::Merged(_) | Kernel::RowByRow => Some(model),
        }
    }
}

fn statement(text: &str, given: &Specification) -> Result<PriorStatement, Message> {
    let place = Setting::Priors.set_to(text);
    let statement: PriorStatement =
        text.parse().map_err(|cause| message!("in ", place.clone(), ": {cause}"))?;
    let block = statement
        .class()
        .map(|it| it.block)
        .or((statement.left == "sigma2").then_some(Block::ResidualVariance));
    let rivals = [
        (Block::ResidualVariance, given.variance_prior.is_some(), Setting::VariancePrior),
        (Block::Dispersion, given.dispersion_prior.is_some(), Setting::DispersionPrior),
        (Block::GroupSd, given.group_sd_prior.is_some(), Setting::GroupSdPrior),
    ];
    match rivals.into_iter().find(|&(own, is_given, _)| is_given && block == Some(own)) {
        Some((.., rival)) => {
            Err(message!(place, " and ", rival, " are two different priors; keep one"))
        }
        None => Ok(statement),
    }
}

pub(crate) fn check_draw_count(count: u64) -> Result<(), Error> {
    let message =
        || message!(Setting::Draws, " is {count}; ask for a number from 1 to {MOST_DRAWS}");
    (1..=MOST_DRAWS)
        .contains(&count)
        .then_some(())
        .ok_or_else(|| ErrorKind::Specification.because(message()))
}

/// The option that asks for the paper's own method, if any does.
fn needs_gibbs(given: &Specification) -> Option<Message> {
    let sequential =
        (given.scheme == Scheme::Sequential).then(|| Setting::Scheme.set_to(given.scheme));
    given.paper_settings.then(|| Setting::PaperSettings.into()).or(sequential)
}

fn clash(given: &Specification) -> Option<Message> {
    use Setting::{ControlVariates, FlatPrior, PaperSettings, Points, PriorSd, Tolerance};
    Some(if given.flat_prior && given.prior_sd.is_some() {
        message!(FlatPrior, " and ", PriorSd, " are two different priors; keep one")
    } else if given.tolerance.is_some() && given.points.is_some() {
        message!(Tolerance, " and ", Points, " both set the size of the run; keep one")
    } else if given.paper_settings && given.control_variates == Some(true) {
        message!(PaperSettings, " takes plain averages; remove it or ", ControlVariates)
    } else if let Some(option) = needs_gibbs(given).filter(|_| given.sampler == Sampler::Metropolis)
    {
        message!(option, " belongs to the paper's Gibbs samplers; remove it or ", Setting::Sampler)
    } else if let Some(option) = needs_likelihood(given).filter(|_| given.prior_only) {
        message!(
            option,
            " has no meaning without the likelihood; remove it or ",
            Setting::PriorOnly
        )
    } else if given.loo_refits.is_some() && !given.loo {
        message!(Setting::LooRefits, " is about the leave-one-out score; add ", Setting::Loo)
    } else {
        return None;
    })
}

/// A prior's draws are exact and quick, and may have no sd by which to measure a tolerance.
fn needs_likelihood(given: &Specification) -> Option<Message> {
    let options = [
        (given.loo, Setting::Loo),
        (given.tolerance.is_some(), Setting::Tolerance),
        (given.sampler != Sampler::Auto, Setting::Sampler),
    ];
    options.into_iter().find(|it| it.0).map(|it| it.1.into()).or_else(|| needs_gibbs(given))
}

fn bad_number(given: &Specification) -> Option<Message> {
    if let Some(own) = given.prior.iter().find(|own| !(-1e100..=1e100).contains(&own.mean)) {
        let mean = own.mean;
        return Some(message!(Setting::Prior, " has the mean {mean}; keep it within ±1e100"));
    }
    let of_variance = given.variance_prior.into_iter().flat_map(<[f64; 2]>::from);
    let mut sizes = (given.prior_sd.map(|sd| (Setting::PriorSd, sd)).into_iter())
        .chain(given.prior.iter().map(|own| (Setting::Prior, own.sd)))
        .chain(given.dispersion_prior.map(|mean| (Setting::DispersionPrior, mean)))
        .chain(given.group_sd_prior.map(|mean| (Setting::GroupSdPrior, mean)))
        .chain(of_variance.map(|size| (Setting::VariancePrior, size)));
    let (setting, size) = sizes.find(|(_, size)| !(1e-100..=1e100).contains(size))?;
    Some(message!(setting, " has {size}; give a positive number, from 1e-100 to 1e100"))
}

fn run_choices(
    given: &Specification,
    seed: u64,
) -> Result<(PlanBuilder, Option<Tolerance>), PlanError> {
    // In the sequential scheme the two are one number.
    let points = given.points.or(given.steps.filter(|_| given.scheme == Scheme::Sequential));
    let points = points.or(given.prior_only.then_some(PRIOR_POINTS));
    let mut choices = Plan::builder().scheme(given.scheme).lag(given.lag).seed(seed);
    choices = given.driver.into_iter().fold(choices, PlanBuilder::driver);
    choices = points.into_iter().fold(choices, PlanBuilder::points);
    choices = given.replicates.into_iter().fold(choices, PlanBuilder::replicates);
    choices = given.burn_in.into_iter().fold(choices, PlanBuilder::burn_in);
    choices = given.steps.into_iter().fold(choices, PlanBuilder::steps);
    choices = given.control_variates.into_iter().fold(choices, PlanBuilder::control_variates);
    choices.clone().burn_in(given.burn_in.unwrap_or(1)).build()?;

    // The ends of the usual interval are always reported.
    let widest = given.interval.max(Interval::USUAL).probability();
    let tolerance = given.tolerance.map(Tolerance::new).transpose()?;
    let tolerance = tolerance.or(points.is_none().then(Tolerance::default));
    Ok((choices, tolerance.map(|it| it.with_interval(widest)).transpose()?))
}
