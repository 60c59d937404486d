//! Probit and logistic regression, which differ in their link alone.

use gibbs_models::{Link, Logistic, ModelError, Probit, Settings};
use metropolis_models::BinaryRegression;
use model_frame::Frame;

use super::rules::{GibbsSampler, MakeDensity, Response, Rules};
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
        let (name, values) = (frame.response_name(), frame.response());
        let outcomes = two_values(values).unwrap_or([0.0, 1.0]);
        if let Some(row) = values.iter().position(|y| !outcomes.contains(y)) {
            let (value, line) = (values[row], frame.lines()[row]);
            return Err(ErrorKind::Data.because(message!(
                "the response `{name}` is {value} on line {line}, but a binary model needs 0 and 1, or any other two values; recode it, or use ",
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
        let (event, count, rows) = (&labels[index], values.iter().sum::<f64>(), values.len());
        notes.note(format!("the event is `{name}` = {event:?}, in {count} of {rows} rows"));
        Ok(Response { values, event: Some(event.clone()) })
    }

    fn prior_scale(&self, _: &Frame) -> PriorScale {
        PriorScale { centre: 0.0, unit: 1.0 }
    }

    fn check_identified(&self, numbers: &Numbers) -> Result<(), ModelError> {
        numbers.design()?.check_overlap(&numbers.response)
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
            Self::Probit => |description, numbers| {
                let (design, prior) = (numbers.design()?, description.coefficient_prior()?);
                Ok(Box::new(BinaryRegression::probit(design, &numbers.response, &prior)?))
            },
            Self::Logistic => |description, numbers| {
                let (design, prior) = (numbers.design()?, description.coefficient_prior()?);
                Ok(Box::new(BinaryRegression::logistic(design, &numbers.response, &prior)?))
            },
        })
    }

    fn link(&self) -> Link {
        match self {
            Self::Probit => Link::Probit,
            Self::Logistic => Link::Logit,
        }
    }

    fn mean_range(&self) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn cause_of_slow_mixing(&self, description: &Description) -> String {
        let Description { rows, events, is_separated, .. } = *description;
        let rarer = events.min(rows - events);
        if is_separated {
            "because the outcomes are separated".to_owned()
        } else if 20 * rarer < rows {
            format!("because only {rarer} of {rows} rows have the rarer outcome")
        } else {
            "as it does when predictors all but separate the outcomes".to_owned()
        }
    }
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
