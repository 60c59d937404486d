//! From tables and a formula to a problem, with all that can be refused or warned of before a run.

use std::fmt;

use gibbs_models::{ModelError, RegressionScratch, Sampler, Settings};
use model_frame::Frame;

use crate::families::Support;
use crate::input::{read_frame, read_new_rows};
use crate::messages::Notes;
use crate::priors::{
    apply_statements, check_far_slopes, check_funnel, check_narrow_priors, check_tails,
    choose_variance_prior, default_table, usual_sds,
};
use crate::problem::{
    self, Contrast, Description, GroupStatement, NewNumbers, NewRows, Numbers, PriorChoice,
    Statement, Variation,
};
use crate::responses::{self, Response};
use crate::sampling::first::{Made, make, starts_with_gibbs};
use crate::sampling::{gibbs, prior};
use crate::specification::Checked;
use crate::{Data, Error, ErrorKind, Family, Observer, Setting, Specification};

/// A regression that has been read and checked, but not yet run. It comes from
/// [`Fitter::prepare`](crate::Fitter::prepare).
pub struct Problem {
    pub(crate) description: Description,
    pub(crate) numbers: Numbers,
    pub(crate) warnings: Vec<String>,
    /// What checking or planning the problem has made already, and need not be made again.
    pub(crate) made: Option<Made>,
    pub(crate) asked: crate::Sampler,
    pub(crate) variations: Vec<Variation>,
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
        if !self.has_gibbs() {
            return Err(ErrorKind::Model.because(
                "this model has no Gibbs sampler; fit it with the Metropolis one".to_owned(),
            ));
        }
        let sampler =
            gibbs::sampler(&self.description, &self.numbers, settings).map(|(sampler, _)| sampler);
        sampler.map_err(|error| ErrorKind::Model.because(error.to_string()))
    }

    pub(crate) fn has_gibbs(&self) -> bool {
        gibbs::lack(&self.description).is_none()
    }

    pub(crate) fn new(
        checked: &Checked,
        data: Data<'_>,
        new_rows: Option<Data<'_>>,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let notes = &mut Notes { observer, warnings: Vec::new() };
        let (mut frame, variations) = read_frame(data, checked, notes)?;
        let (mut description, numbers) = describe(checked, &mut frame, new_rows, notes)?;
        checked
            .check_sampler(gibbs::lack(&description).filter(|_| !description.model.has_groups()))
            .map_err(|it| ErrorKind::Data.because(it))?;
        if description.model.is_prior_only {
            prior::check_priors(&description.parameters, notes)?;
        }
        check_groups(&description, notes)?;
        if description.model.has_groups() || !starts_with_gibbs(checked.sampler, &description) {
            check_funnel(&description)?;
        }

        let support = description.model.family.law().support();
        let extreme = &|value| responses::extreme(support, &frame, value);
        let made = make(&mut description, &numbers, checked.sampler);
        let made = made
            .map_err(|error| (problem::model_error(&error, &frame, &description, extreme), error));
        // Under a flat prior, making the sampler has just checked this.
        let identified = match &made {
            Err((explained, ModelError::SingularDesign { .. } | ModelError::Separated { .. })) => {
                return Err(explained.clone());
            }
            _ if description.parameters.is_all_flat() || description.idle_count() > 0 => Ok(()),
            _ => numbers
                .design()
                .and_then(|design| numbers.check_identified(&description.model, design)),
        };
        description.is_separated = matches!(identified, Err(ModelError::Separated { .. }));
        if let Some(cause) = identified
            .as_ref()
            .err()
            .filter(|_| made.is_ok())
            .and_then(|it| problem::unidentified(it, &frame, extreme))
        {
            notes.warn(format!(
                "{cause}. Only the prior settles what the data leave open, so compare fits under other priors"
            ));
        }
        // A posterior that is improper can fail in many ways, so that is told first.
        check_tails(&description, &numbers, identified.is_ok(), notes)?;
        Ok(Self {
            made: Some(made.map_err(|(explained, _)| explained)?),
            description,
            numbers,
            warnings: std::mem::take(&mut notes.warnings),
            asked: checked.sampler,
            variations,
        })
    }
}

/// Takes the design out of the frame.
fn describe(
    checked: &Checked,
    frame: &mut Frame,
    new_rows: Option<Data<'_>>,
    notes: &mut Notes<'_>,
) -> Result<(Description, Numbers), Error> {
    let given = &checked.given;
    responses::check_sum(&checked.formula, checked.family, frame, notes)?;
    let family = checked.family.map_or_else(|| Family::suited_to(frame, given, notes), Ok)?;
    if given.ratios {
        family.ratio_name().map_err(|message| ErrorKind::Data.because(message))?;
    }
    let Response { values, trials, event } =
        responses::read(family, frame, given.event.as_deref(), notes)?;
    let model = statement(checked, family, frame, event);
    let mut parameters = default_table(&model, frame, given)?;
    apply_statements(&mut parameters, &model, frame, checked)?;
    check_narrow_priors(&parameters, &model, frame, notes);
    check_far_slopes(frame, notes);
    let contrasts = contrasts(given, &parameters.names()[..parameters.linear().len()], frame)?;
    let new_rows = new_rows.map(|data| read_new_rows(data, frame, notes));
    let (new_rows, new_numbers) = new_rows.transpose()?.unzip();
    let mut description = Description {
        usual_sds: usual_sds(&parameters, &model, frame),
        line_stretches: frame
            .lines()
            .chunk_by(|a, b| a + 1 == *b)
            .map(|it| [it[0], it.len() as u64])
            .collect(),
        model,
        parameters,
        rows: values.len(),
        dropped_rows: frame.dropped_rows(),
        total_weight: frame.weights().map(|all| all.iter().sum()),
        events: values.iter().filter(|&&y| y == 1.0).count(),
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
    let mut numbers = Numbers {
        design: frame.take_design(),
        response: values,
        sizes: frame.precisions().map_or(trials, <[f64]>::to_vec),
        weights: frame.weights().unwrap_or_default().to_vec(),
        offsets: frame.offsets().unwrap_or_default().to_vec(),
        groups: frame.group_terms().iter().map(|it| it.rows.clone().into()).collect(),
        new: new_numbers.unwrap_or_default(),
    };
    if given.predict_own_rows && description.new_rows.is_none() {
        predict_own_rows(&mut description, &mut numbers);
    }
    if given.predict_without_groups {
        numbers.new.groups.iter_mut().for_each(|it| it.design.fill(0.0));
    }
    if description.linear_count() == 0 {
        problem::add_idle_coefficient(&mut description, &mut numbers);
    }
    choose_variance_prior(&mut description, &numbers, frame, notes);
    Ok((description, numbers))
}

fn predict_own_rows(description: &mut Description, numbers: &mut Numbers) {
    description.new_rows = Some(NewRows {
        lines: description.lines(),
        complete: (0..description.rows).collect(),
        has_sizes: description.model.has_sizes(),
        unseen: Vec::new(),
    });
    numbers.new = NewNumbers {
        design: numbers.design.clone(),
        offsets: numbers.offsets.clone(),
        sizes: numbers.sizes.clone(),
        groups: numbers.groups.clone(),
    };
}

fn statement(
    Checked { given, formula, .. }: &Checked,
    family: Family,
    frame: &Frame,
    event: Option<String>,
) -> Statement {
    Statement {
        formula: given.shown_formula.clone().unwrap_or_else(|| formula.to_string()),
        family,
        response: frame.response_name().to_owned(),
        event,
        standardized: given.standardize,
        coefficient_prior: match given.prior_sd {
            Some(sd) => PriorChoice::Normal { sd },
            None if given.flat_prior => PriorChoice::Flat,
            None => PriorChoice::Scaled,
        },
        baselines: frame.baselines().into_iter().map(Into::into).collect(),
        failures: frame.failures().map(|(name, _)| name.to_owned()),
        weights: given.weights.clone().filter(|_| frame.weights().is_some()),
        precision_weights: given.precision_weights.clone(),
        known_sds: formula.known_sds(),
        subset: given.subset.as_ref().map(|it| it.trim().to_owned()),
        has_offset: frame.offsets().is_some(),
        levels: Some(frame.categories().to_vec()).filter(|all| !all.is_empty()),
        groups: frame.group_terms().iter().map(GroupStatement::new).collect(),
        is_prior_only: given.prior_only,
    }
}

/// A grouping with a level for each row is sound only where one row shows how far it is from the others.
fn check_groups(description: &Description, notes: &mut Notes<'_>) -> Result<(), Error> {
    let model = &description.model;
    let Some(GroupStatement { group, .. }) =
        model.groups.iter().find(|it| it.level_count == description.rows)
    else {
        return Ok(());
    };
    let support = model.family.law().support();
    if !support.is_discrete() && model.spread().is_some() {
        let model = model.family.with_article();
        return Err(ErrorKind::Data.because(format!(
            "the grouping `{group}` has a level for each row, so its effects cannot be told from the residuals of {model}; leave its term out, or group by a column that repeats"
        )));
    } else if matches!(support, Support::Successes | Support::Categories)
        && model.failures.is_none()
        && model.weights.is_none()
    {
        notes.warn(format!(
            "the grouping `{group}` has a level for each row, and one outcome says next to nothing of its level's effect. Only the prior settles that sd, and the coefficients grow with it; leave the term out"
        ));
    }
    Ok(())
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
        let parse = |text: &str| Contrast::parse(text, names, &baselines);
        let contrast = parse(text).or_else(|_| parse(&frame.respelled(text)));
        contrast.map(|it| Contrast { name: text.trim().to_owned(), ..it }).map_err(|cause| {
            ErrorKind::Data.because(message!(
                "in ",
                Setting::Contrasts.set_to(format!("{text:?}")),
                ": {cause}"
            ))
        })
    };
    given.contrasts.iter().map(parse).collect()
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Problem")
            .field("model", &self.description.model)
            .finish_non_exhaustive()
    }
}
