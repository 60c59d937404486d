//! A specification, checked as far as it can be without the data.

use model_frame::Formula;
use ubmcqmc_estimator::{Plan, PlanBuilder, PlanError, Scheme, Tolerance};

use super::{Interval, Sampler, Specification};
use crate::{Error, ErrorKind, Family, Message, Setting};

const MOST_DRAWS: u64 = 1_000_000;

#[derive(Debug, Clone)]
pub(crate) struct Checked {
    pub(crate) given: Specification,
    /// None if the response is to decide.
    pub(crate) family: Option<Family>,
    /// Auto only if the options leave both open.
    pub(crate) sampler: Sampler,
    pub(crate) formula: Formula,
    /// Holds every choice that the user made about the run.
    pub(crate) choices: PlanBuilder,
    /// None if the user gave the number of points instead.
    pub(crate) tolerance: Option<Tolerance>,
    pub(crate) seed: u64,
}

impl Checked {
    pub(crate) fn new(given: &Specification) -> Result<Self, Error> {
        let wrong = |message: Message| ErrorKind::Specification.because(message);
        let family = Family::implied_by(given).map_err(wrong)?;
        clash(given).or_else(|| bad_number(given)).map_or(Ok(()), Err).map_err(wrong)?;
        given.draws.map_or(Ok(()), check_draw_count)?;
        let formula = Formula::parse(&given.formula)
            .map_err(|error| wrong(message!("in ", Setting::Formula, ": {error}")))?;
        if given.group_sd_prior.is_some() && !formula.has_group_terms() {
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
        let checked =
            Self { given: given.clone(), family, sampler, formula, choices, tolerance, seed };
        // With group terms, all families have the same samplers.
        family
            .or(checked.formula.has_group_terms().then_some(Family::Linear))
            .map_or(Ok(()), |it| checked.check_sampler(it, given.weights.is_none()))
            .map_err(wrong)?;
        Ok(checked)
    }

    /// Refuses a sampler that the model lacks. It `is_plain` if it has no trials, weights or offset.
    pub(crate) fn check_sampler(&self, family: Family, is_plain: bool) -> Result<(), Message> {
        let (rules, model) = (family.rules(), family.with_article());
        let option = needs_gibbs(&self.given).unwrap_or(Setting::Sampler.into());
        if self.formula.has_group_terms() {
            let message =
                || message!("a model with group terms has no Gibbs sampler; remove ", option);
            return (self.sampler != Sampler::Gibbs).then_some(()).ok_or_else(message);
        } else if self.sampler == Sampler::Metropolis && rules.density().is_none() {
            return Err(message!(
                "{model} has only its Gibbs sampler, which is fast; remove ",
                Setting::Sampler
            ));
        } else if self.sampler == Sampler::Gibbs && !rules.has_gibbs(is_plain) {
            let condition =
                if rules.has_gibbs(true) { " with trials, weights or an offset" } else { "" };
            return Err(message!("{model}{condition} has no Gibbs sampler; remove ", option));
        }
        Ok(())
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
    use Setting::{ControlVariates, FlatPrior, PaperSettings, Points, Prior, PriorSd, Tolerance};
    Some(if given.flat_prior && given.prior_sd.is_some() {
        message!(FlatPrior, " and ", PriorSd, " are two different priors; keep one")
    } else if given.flat_prior && !given.prior.is_empty() {
        let cause = message!(Prior, " needs a proper prior on the other coefficients");
        message!(cause, "; in place of ", FlatPrior, ", give a large ", PriorSd)
    } else if given.tolerance.is_some() && given.points.is_some() {
        message!(Tolerance, " and ", Points, " both set the size of the run; keep one")
    } else if given.paper_settings && given.control_variates == Some(true) {
        message!(PaperSettings, " takes plain averages; remove it or ", ControlVariates)
    } else if let Some(option) = needs_gibbs(given).filter(|_| given.sampler == Sampler::Metropolis)
    {
        message!(option, " belongs to the paper's Gibbs samplers; remove it or ", Setting::Sampler)
    } else {
        return None;
    })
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
