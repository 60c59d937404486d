//! Probit and logistic regression, which differ in their link alone.

use gibbs_models::{Logistic, ModelError, Probit, Settings};
use metropolis_models::{
    BinaryRegression, GroupTerm, GroupedRegression, Law, Observations, Regression,
};
use model_frame::Frame;

use super::counting::{
    check_counts, check_sizes, mean_of, offset_of, rows_where, warn_of_single_rows,
};
use super::rules::{Density, GibbsSampler, MakeDensity, Response, Rules};
use super::{Link, Noise};
use crate::messages::Notes;
use crate::problem::{Description, Numbers, PriorScale};
use crate::{Error, ErrorKind, Setting, Specification};

/// Words that mean the event whatever their case, and so wherever they sort.
const AFFIRMATIVES: [[&str; 2]; 4] = [["yes", "no"], ["y", "n"], ["true", "false"], ["t", "f"]];

pub(super) enum BinaryRules {
    Probit,
    Logistic,
}

impl Rules for BinaryRules {
    fn name(&self) -> &'static str {
        match self {
            Self::Probit => "probit",
            Self::Logistic => "logistic",
        }
    }

    fn aliases(&self) -> &'static [&'static str] {
        match self {
            Self::Probit => &[],
            Self::Logistic => &["logit", "binomial"],
        }
    }

    fn own_settings(&self) -> &'static [Setting] {
        &[Setting::Event]
    }

    fn response(
        &self,
        frame: &Frame,
        given: &Specification,
        notes: &mut Notes<'_>,
    ) -> Result<Response, Error> {
        if let Some(failures) = frame.failures() {
            return with_trials(frame, failures, given);
        }
        check_sizes(frame, |_| 1.0)?;
        let (name, values) = (frame.response_name(), frame.response());
        let outcomes = two_values(values).unwrap_or([0.0, 1.0]);
        if let Some(row) = values.iter().position(|y| !outcomes.contains(y)) {
            let (value, line) = (values[row], frame.lines()[row]);
            return Err(ErrorKind::Data.because(message!(
                "the response `{name}` is {value} on line {line}, but a binary model needs 0 and 1, or any other two values; recode it, write counts out of trials as cbind(successes, failures), or use ",
                Setting::Family.set_to("linear")
            )));
        }
        let labels =
            frame.response_levels().cloned().unwrap_or(outcomes.map(|y| (y + 0.0).to_string()));
        let index = match &given.event {
            Some(event) => find_event(&labels, event).ok_or_else(|| {
                let [first, second] = labels.each_ref().map(|label| format!("{label:?}"));
                let advice = message!(Setting::Event.set_to(first), " or {second}");
                ErrorKind::Data.because(message!("`{name}` is never {event:?}; give ", advice))
            })?,
            None => {
                let words = labels.each_ref().map(|label| label.to_lowercase());
                usize::from(!AFFIRMATIVES.iter().any(|pair| words == *pair))
            }
        };
        let values: Vec<f64> = values.iter().map(|&y| f64::from(y == outcomes[index])).collect();
        let (event, count) = (&labels[index], rows_where(frame, |row| values[row] == 1.0));
        notes.note(format!(
            "the event is `{name}` = {event:?}, in {count} of {} rows",
            rows_where(frame, |_| true)
        ));
        Ok(Response { values, event: Some(event.clone()), ..Response::default() })
    }

    fn prior_scale(&self, frame: &Frame) -> PriorScale {
        let trials =
            |row: usize| frame.failures().map_or(1.0, |(_, all)| frame.response()[row] + all[row]);
        let offset =
            mean_of(frame, |row| trials(row) * offset_of(frame, row)) / mean_of(frame, trials);
        PriorScale { centre: 0.0 - offset, unit: 1.0 }
    }

    fn check_identified(
        &self,
        description: &Description,
        numbers: &Numbers,
    ) -> Result<(), ModelError> {
        match description.model.is_plain() {
            true => numbers.design()?.check_overlap(&numbers.response),
            false => numbers.observations()?.check_identified(self.law()),
        }
    }

    fn extreme(&self, frame: &Frame, value: f64) -> Option<&'static str> {
        match frame.failures() {
            Some(_) => (value == 0.0 || value == 1.0).then_some("counts none or all of the trials"),
            None => two_values(frame.response()).map(|_| "takes only one value"),
        }
    }

    fn has_gibbs(&self, is_plain: bool) -> bool {
        is_plain
    }

    fn gibbs_sampler(
        &self,
        description: &Description,
        numbers: &Numbers,
        settings: &Settings,
    ) -> Result<GibbsSampler, ModelError> {
        let (design, prior) = (numbers.design()?, &description.coefficient_prior()?);
        Ok(match self {
            Self::Probit => Box::new(Probit::new(design, &numbers.response, prior, settings)?),
            Self::Logistic => Box::new(Logistic::new(design, &numbers.response, prior, settings)?),
        })
    }

    fn density(&self) -> Option<MakeDensity> {
        Some(match self {
            Self::Probit => |description, numbers| Self::Probit.posterior(description, numbers),
            Self::Logistic => |description, numbers| Self::Logistic.posterior(description, numbers),
        })
    }

    fn grouped(
        &self,
        description: &Description,
        observations: Observations<'_>,
        terms: &[GroupTerm<'_>],
    ) -> Result<GroupedRegression, ModelError> {
        GroupedRegression::new(self.law(), observations, terms, &description.coefficient_prior()?)
    }

    fn check_groups(&self, description: &Description, notes: &mut Notes<'_>) -> Result<(), Error> {
        warn_of_single_rows(description, notes);
        Ok(())
    }

    fn link(&self) -> Link {
        match self {
            Self::Probit => Link::Probit,
            Self::Logistic => Link::Logit,
        }
    }

    fn noise(&self) -> Noise {
        Noise::Binomial
    }

    fn cause_of_slow_mixing(&self, description: &Description) -> String {
        let Description { rows, events, is_separated, .. } = *description;
        let rarer = events.min(rows - events);
        if is_separated {
            "because the outcomes are separated".to_owned()
        } else if description.model.is_plain() && 20 * rarer < rows {
            format!("because only {rarer} of {rows} rows have the rarer outcome")
        } else {
            "as it does when predictors all but separate the outcomes".to_owned()
        }
    }
}

impl BinaryRules {
    fn law(&self) -> Law {
        match self {
            Self::Probit => Law::Probit,
            Self::Logistic => Law::Logistic,
        }
    }

    fn posterior(
        &self,
        description: &Description,
        numbers: &Numbers,
    ) -> Result<Density, ModelError> {
        let (design, response, prior) =
            (numbers.design()?, &numbers.response, &description.coefficient_prior()?);
        Ok(match self {
            _ if !description.model.is_plain() => {
                Box::new(Regression::new(self.law(), numbers.observations()?, prior)?)
            }
            Self::Probit => Box::new(BinaryRegression::probit(design, response, prior)?),
            Self::Logistic => Box::new(BinaryRegression::logistic(design, response, prior)?),
        })
    }
}

fn with_trials(
    frame: &Frame,
    (name, failures): (&str, &[f64]),
    given: &Specification,
) -> Result<Response, Error> {
    if given.event.is_some() {
        return Err(ErrorKind::Data.because(message!(
            "the first part of cbind() counts the events; remove ",
            Setting::Event
        )));
    }
    let (successes, advice) = (frame.response(), || {
        message!("give cbind() the numbers of successes and of failures, and not shares")
    });
    check_counts(
        &format!("the number of successes `{}`", frame.response_name()),
        successes,
        frame,
        advice(),
    )?;
    if let Some(row) = failures.iter().position(|&count| count < 0.0) {
        let (value, line) = (failures[row], frame.lines()[row]);
        return Err(ErrorKind::Data.because(format!(
            "the number of failures `{name}` is {value} on line {line}, so that row has more successes than trials; correct it"
        )));
    }
    check_counts(&format!("the number of failures `{name}`"), failures, frame, advice())?;
    let trials = Vec::from_iter(successes.iter().zip(failures).map(|(a, b)| a + b));
    check_sizes(frame, |row| trials[row])?;
    if trials.iter().all(|&count| count == 0.0) {
        return Err(ErrorKind::Data.because(
            "no row used has a success or a failure; check the columns in cbind()".to_owned(),
        ));
    }
    Ok(Response { values: successes.to_vec(), trials, event: None })
}

/// The lower and the higher, if there are exactly two.
pub(super) fn two_values(values: &[f64]) -> Option<[f64; 2]> {
    let ends = [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
    (ends[0] < ends[1] && values.iter().all(|y| ends.contains(y))).then_some(ends)
}

fn find_event(labels: &[String; 2], event: &str) -> Option<usize> {
    let number = event.parse::<f64>().ok().map(|number| number.to_string());
    let exact = labels.iter().position(|label| label == event);
    exact.or_else(|| {
        labels
            .iter()
            .position(|label| label.eq_ignore_ascii_case(event) || Some(label) == number.as_ref())
    })
}
