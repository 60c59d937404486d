//! From tables and a formula to a problem, with all that can be refused or warned of before a run.

use std::fmt;

use gibbs_models::{Design, ModelError, RegressionScratch, Sampler, Settings};
use metropolis_models::GroupedRegression;
use model_frame::{Frame, FrameOptions};

use crate::families::{Density, Draft, Response, Rules};
use crate::input::{read_frame, read_new_rows};
use crate::messages::Notes;
use crate::problem::{
    self, Contrast, Description, GroupStatement, NormalPrior, Numbers, PriorChoice, StatedPrior,
    Statement, VariancePrior,
};
use crate::sampling::{AnySampler, groups};
use crate::specification::Checked;
use crate::{Block, Data, Error, ErrorKind, Family, Observer, Setting, Specification};

/// A regression that has been read and checked, but not yet run. It comes from
/// [`Fitter::prepare`](crate::Fitter::prepare).
pub struct Problem {
    pub(crate) description: Description,
    pub(crate) numbers: Numbers,
    pub(crate) warnings: Vec<String>,
    /// What checking or planning the problem has made already, and need not be made again.
    pub(crate) made: Option<Made>,
    pub(crate) asked: crate::Sampler,
}

pub(crate) enum Made {
    Density(Density),
    Grouped(Box<GroupedRegression>),
    Sampler(AnySampler),
}

impl Problem {
    /// Builds the Gibbs sampler of this regression, for your own runs with `ubmcqmc-estimator`.
    ///
    /// # Errors
    /// It fails if the model has no Gibbs sampler, or if `settings` ask for a start that it does not have.
    pub fn gibbs_sampler(
        &self,
        settings: &Settings,
    ) -> Result<Box<dyn Sampler<Scratch = RegressionScratch> + Send>, Error> {
        let rules = self.description.model.family.rules();
        if !self.has_gibbs() {
            return Err(ErrorKind::Model.because(
                "this model has no Gibbs sampler; fit it with the Metropolis one".to_owned(),
            ));
        }
        let sampler = rules.gibbs_sampler(&self.description, &self.numbers, settings);
        sampler.map_err(|error| ErrorKind::Model.because(error.to_string()))
    }

    pub(crate) fn has_gibbs(&self) -> bool {
        let model = &self.description.model;
        !model.has_groups() && model.family.rules().has_gibbs(model.is_plain())
    }

    pub(crate) fn new(
        checked: &Checked,
        data: Data<'_>,
        new_rows: Option<Data<'_>>,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let (given, notes) = (&checked.given, &mut Notes { observer, warnings: Vec::new() });
        let mut options = FrameOptions::default();
        options.weights.clone_from(&given.weights);
        checked.family.inspect(|family| family.rules().adjust_frame(&mut options, given));
        let mut frame = read_frame(data, &checked.formula, &options, given.standardize, notes)?;
        let prior_choice = PriorChoice::of(given);
        Design::from_rows(frame.column_names().len(), frame.design())
            .map_err(|error| problem::model_error(&error, &frame, prior_choice, &|_| None))?;

        let family = checked.family.map_or_else(|| Family::suited_to(&frame, given), Ok)?;
        let (rules, mut model) = (family.rules(), statement(checked, family, &frame));
        checked
            .check_sampler(family, model.is_plain())
            .map_err(|it| ErrorKind::Data.because(it))?;
        if given.ratios {
            family.ratio_name().map_err(|message| ErrorKind::Data.because(message))?;
        }
        let Response { values, trials, event } = rules.response(&frame, given, notes)?;
        let scale = rules.prior_scale(&frame);
        let group =
            |term| GroupStatement::new(term, &frame, given.group_sd_prior, rules.group_unit(scale));
        model.groups = frame.group_terms().iter().map(group).collect::<Result<_, _>>()?;
        let parameters = parameters(&frame, &model, rules)?;
        let linear = parameters.iter().filter(|(_, block)| block.is_linear());
        let linear = Vec::from_iter(linear.map(|(name, _)| name.clone()));
        let prior;
        (prior, model.prior) =
            NormalPrior::choose(prior_choice, &given.prior, &linear, &frame, scale)?;
        let contrasts = contrasts(given, &linear, &frame)?;
        let new_rows = new_rows.map(|data| read_new_rows(data, &frame, notes));
        let (new_rows, new_numbers) = new_rows.transpose()?.unzip();
        let mut description = Description {
            model: Statement { event, ..model },
            parameters,
            rows: values.len(),
            dropped_rows: frame.dropped_rows(),
            total_weight: frame.weights().map(|all| all.iter().sum()),
            events: values.iter().filter(|&&y| y == 1.0).count(),
            prior,
            has_paper_settings: given.paper_settings,
            is_separated: false,
            column_sds: frame.column_summaries().iter().map(|summary| summary.sd).collect(),
            new_rows,
            contrasts,
            has_ratios: given.ratios,
            sketch: None,
            agreement: None,
            effect_scalings: Vec::new(),
        };
        let numbers = Numbers {
            design: frame.take_design(),
            response: values,
            trials,
            weights: frame.weights().unwrap_or_default().to_vec(),
            offsets: frame.offsets().unwrap_or_default().to_vec(),
            groups: frame.group_terms().iter().map(|it| it.rows.clone().into()).collect(),
            new: new_numbers.unwrap_or_default(),
        };
        let extreme = &|value| rules.extreme(&frame, value);
        let explain = &|error| problem::model_error(&error, &frame, prior_choice, extreme);
        let made = match rules.density().filter(|_| checked.sampler != crate::Sampler::Gibbs) {
            _ if description.model.has_groups() => {
                rules.check_groups(&description, notes)?;
                let posterior = groups::posterior(&description, &numbers).map_err(explain)?;
                description.model.variance_prior = posterior
                    .variance_prior()
                    .map(|it| VariancePrior { shape: it.shape(), scale: it.scale() });
                Made::Grouped(Box::new(posterior))
            }
            Some(make) => Made::Density(make(&description, &numbers).map_err(explain)?),
            None => {
                let draft = Draft { description: &mut description, numbers: &numbers, explain };
                Made::Sampler(AnySampler::Gibbs(rules.first_gibbs_sampler(draft, notes)?))
            }
        };

        // A flat prior has just refused whatever this could find.
        if description.prior.is_some()
            && let Err(error) = rules.check_identified(&description, &numbers)
        {
            description.is_separated = matches!(error, ModelError::Separated { .. });
            if let Some(cause) = problem::unidentified(&error, &frame, extreme) {
                notes.warn(format!(
                    "{cause}. Only the prior settles what the data leave open, so compare fits under other priors"
                ));
            }
        }
        Ok(Self {
            description,
            numbers,
            warnings: std::mem::take(&mut notes.warnings),
            made: Some(made),
            asked: checked.sampler,
        })
    }
}

/// All of it but the event and the prior on the coefficients.
fn statement(Checked { given, formula, .. }: &Checked, family: Family, frame: &Frame) -> Statement {
    let mut model = Statement {
        formula: formula.to_string(),
        family,
        response: frame.response_name().to_owned(),
        event: None,
        standardized: given.standardize,
        prior: StatedPrior::FLAT,
        variance_prior: given.variance_prior.map(|(shape, scale)| VariancePrior { shape, scale }),
        baselines: frame.baselines().into_iter().map(Into::into).collect(),
        failures: frame.failures().map(|(name, _)| name.to_owned()),
        weights: given.weights.clone(),
        has_offset: frame.offsets().is_some(),
        levels: None,
        dispersion_prior: None,
        groups: Vec::new(),
    };
    family.rules().adjust_statement(&mut model, frame, given);
    model
}

fn contrasts(
    given: &Specification,
    names: &[String],
    frame: &Frame,
) -> Result<Vec<Contrast>, Error> {
    let baselines =
        frame.baselines().into_iter().map(|[factor, level]| format!("{factor}[{level}]"));
    let baselines = Vec::from_iter(baselines);
    let parse = |text: &String| {
        Contrast::parse(text, names, &baselines).map_err(|cause| {
            ErrorKind::Data.because(message!(
                "in ",
                Setting::Contrasts.set_to(format!("{text:?}")),
                ": {cause}"
            ))
        })
    };
    given.contrasts.iter().map(parse).collect()
}

fn parameters(
    frame: &Frame,
    model: &Statement,
    rules: &dyn Rules,
) -> Result<Vec<(String, Block)>, Error> {
    let coefficients = frame.column_names()[model.first_column()..]
        .iter()
        .map(|name| (name.clone(), Block::Coefficient));
    let all: Vec<_> =
        coefficients.chain(model.further_parameters(rules.further_parameters(model))).collect();
    for (index, (name, _)) in all.iter().enumerate() {
        if all[..index].iter().any(|(earlier, _)| earlier == name) {
            return Err(ErrorKind::Data.because(format!(
                "two parameters would both be named `{name}`; rename the column, or use it in one form only"
            )));
        }
    }
    Ok(all)
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Problem")
            .field("model", &self.description.model)
            .finish_non_exhaustive()
    }
}
