//! From tables and a formula to a problem, with all that can be refused or warned of before a run.

use std::fmt;

use gibbs_models::{Design, ModelError, RegressionScratch, Sampler, Settings};
use model_frame::Frame;

use crate::families::{Density, Draft, Response, Rules};
use crate::input::{read_frame, read_new_rows};
use crate::messages::Notes;
use crate::problem::{
    self, Description, NormalPrior, Numbers, PriorChoice, Statement, VariancePrior,
};
use crate::sampling::AnySampler;
use crate::specification::Checked;
use crate::{Block, Data, Error, ErrorKind, Family, Observer};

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
    Sampler(AnySampler),
}

impl Problem {
    /// Builds the Gibbs sampler of this regression, for your own runs with `ubmcqmc-estimator`.
    ///
    /// # Errors
    /// It fails if `settings` ask for a start that this model does not have.
    pub fn gibbs_sampler(
        &self,
        settings: &Settings,
    ) -> Result<Box<dyn Sampler<Scratch = RegressionScratch> + Send>, Error> {
        let rules = self.description.model.family.rules();
        let sampler = rules.gibbs_sampler(&self.description, &self.numbers, settings);
        sampler.map_err(|error| ErrorKind::Model.because(error.to_string()))
    }

    pub(crate) fn new(
        checked: &Checked,
        data: Data<'_>,
        new_rows: Option<Data<'_>>,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let (given, notes) = (&checked.given, &mut Notes { observer, warnings: Vec::new() });
        let mut frame = read_frame(data, &checked.formula, given.standardize, notes)?;
        let prior_choice = PriorChoice::of(given);
        Design::from_rows(frame.column_names().len(), frame.design())
            .map_err(|error| problem::model_error(&error, &frame, prior_choice))?;

        let family = checked.family.map_or_else(|| Family::suited_to(&frame, given), Ok)?;
        if checked.sampler == crate::Sampler::Metropolis {
            family.check_has_density().map_err(|message| ErrorKind::Data.because(message))?;
        }
        let rules = family.rules();
        let Response { values, event } = rules.response(&frame, given, notes)?;
        let (prior, stated_prior) =
            NormalPrior::choose(prior_choice, &given.prior, &frame, rules.prior_scale(&frame))?;
        let new_rows = new_rows.map(|data| read_new_rows(data, &frame, notes));
        let (new_rows, new_design) = new_rows.transpose()?.unzip();
        let mut description = Description {
            model: Statement {
                formula: checked.formula.to_string(),
                family,
                response: frame.response_name().to_owned(),
                event,
                standardized: given.standardize,
                prior: stated_prior,
                variance_prior: given
                    .variance_prior
                    .map(|(shape, scale)| VariancePrior { shape, scale }),
                baselines: frame.baselines().into_iter().map(Into::into).collect(),
            },
            parameters: parameters(&frame, rules)?,
            rows: values.len(),
            dropped_rows: frame.dropped_rows(),
            events: values.iter().filter(|&&y| y == 1.0).count(),
            prior,
            has_paper_settings: given.paper_settings,
            is_separated: false,
            column_sds: frame.column_summaries().iter().map(|summary| summary.sd).collect(),
            new_rows,
        };
        let numbers = Numbers {
            design: frame.take_design(),
            response: values,
            new_design: new_design.unwrap_or_default(),
        };
        let explain = &|error| problem::model_error(&error, &frame, prior_choice);
        let made = match rules.density().filter(|_| checked.sampler != crate::Sampler::Gibbs) {
            Some(make) => Made::Density(make(&description, &numbers).map_err(explain)?),
            None => {
                let draft = Draft { description: &mut description, numbers: &numbers, explain };
                Made::Sampler(AnySampler::Gibbs(rules.first_gibbs_sampler(draft, notes)?))
            }
        };

        // A flat prior has just refused whatever this could find.
        if description.prior.is_some()
            && let Err(error) = rules.check_identified(&numbers)
        {
            description.is_separated = matches!(error, ModelError::Separated { .. });
            if let Some(cause) = problem::unidentified(&error, &frame) {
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

fn parameters(frame: &Frame, rules: &dyn Rules) -> Result<Vec<(String, Block)>, Error> {
    let coefficients = frame.column_names().iter().map(|name| (name.clone(), Block::Coefficient));
    let all: Vec<_> = coefficients.chain(rules.further_parameters()).collect();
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
