//! Chooses the family, and for a binary one the event.

use std::fmt;

use clap::ValueEnum;
use model_frame::Frame;
use serde::{Deserialize, Serialize};

use crate::failure::Failure;

/// Words that mean the event whatever their case, and so wherever they sort.
const AFFIRMATIVES: [[&str; 2]; 4] = [["yes", "no"], ["y", "n"], ["true", "false"], ["t", "f"]];

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    #[value(alias = "gaussian")]
    Linear,
    Probit,
    #[value(alias = "logit", alias = "binomial")]
    Logistic,
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Linear => "linear",
            Self::Probit => "probit",
            Self::Logistic => "logistic",
        })
    }
}

pub struct Response {
    pub family: Family,
    /// For a binary family, 1 where the event happened.
    pub values: Vec<f64>,
    pub event: Option<String>,
}

impl Response {
    pub fn new(
        frame: &Frame,
        family: Option<Family>,
        event: Option<&str>,
    ) -> Result<Self, Failure> {
        let (name, values) = (frame.response_name(), frame.response());
        let [low, high] =
            [f64::min, f64::max].map(|pick| values.iter().copied().fold(values[0], pick));
        let has_two_values = low < high && values.iter().all(|&y| y == low || y == high);
        let family = match (family, frame.response_levels()) {
            (Some(Family::Linear), Some([first, second])) => {
                return Err(Failure::refusal(format!(
                    "the response `{name}` is {first:?} or {second:?}, but a linear model needs numbers; use --family logistic or probit"
                )));
            }
            (Some(family), _) => family,
            (None, _) if low == high => {
                return Err(Failure::refusal(format!(
                    "the response `{name}` is {low} in every row used; check the column, or choose a --family"
                )));
            }
            (None, _) if has_two_values || event.is_some() => Family::Logistic,
            (None, _) => Family::Linear,
        };
        if family == Family::Linear {
            return Ok(Self { family, values: values.to_vec(), event: None });
        }

        let outcomes = if has_two_values { [low, high] } else { [0.0, 1.0] };
        if let Some(row) = values.iter().position(|y| !outcomes.contains(y)) {
            return Err(Failure::refusal(format!(
                "the response `{name}` is {} on line {}, but a binary model needs 0 and 1, or any other two values; recode it, or use --family linear",
                values[row],
                frame.lines()[row]
            )));
        }
        let labels =
            frame.response_levels().cloned().unwrap_or(outcomes.map(|y| (y + 0.0).to_string()));
        let index = match event {
            Some(event) => find_event(&labels, event).ok_or_else(|| {
                Failure::refusal(format!(
                    "`{name}` is never {event:?}; give --event {:?} or {:?}",
                    labels[0], labels[1]
                ))
            })?,
            None => usize::from(
                !AFFIRMATIVES
                    .iter()
                    .any(|pair| labels.each_ref().map(|it| it.to_lowercase()) == *pair),
            ),
        };
        let values = values.iter().map(|&y| f64::from(y == outcomes[index])).collect();
        Ok(Self { family, values, event: Some(labels[index].clone()) })
    }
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
