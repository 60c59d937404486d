//! The left side of a formula, as numbers.

use crate::evaluate::{Evaluator, Scalings};
use crate::factor::{Factor, find_level, level_of_number};
use crate::formula::{Expression, Operator};
use crate::names::listed;
use crate::selection::{Selection, Variable};
use crate::{Formula, FrameError};

#[derive(Debug, Clone)]
pub(crate) struct Response {
    pub(crate) name: String,
    pub(crate) values: Vec<f64>,
    /// Of a response of two words that is not ordered.
    pub(crate) levels: Option<[String; 2]>,
    pub(crate) categories: Vec<String>,
    pub(crate) failures: Option<(String, Vec<f64>)>,
    /// What adds up to a row's trials.
    trials: Vec<Expression>,
}

impl Response {
    pub(crate) fn new(
        formula: &Formula,
        categories: Option<&[String]>,
        selection: &Selection<'_>,
    ) -> Result<Self, FrameError> {
        let mut evaluator = Evaluator { selection, scalings: &mut Scalings::new(), is_fit: true };
        let (expression, name) = (&formula.response, formula.response.name());
        let mut response = Self {
            name,
            values: Vec::new(),
            levels: None,
            categories: Vec::new(),
            failures: None,
            trials: Vec::new(),
        };
        let codes = |factor: &Factor| factor.codes.iter().map(|&code| code as f64).collect();
        if let Some(failures) = &formula.failures {
            response.values = evaluator.numbers(expression)?;
            response.failures = Some((failures.name(), evaluator.numbers(failures)?));
            response.trials = trials(expression, failures);
        } else if let Some(order) = categories {
            let factor = ordered(expression, order, &mut evaluator)?;
            (response.values, response.categories) = (codes(&factor), factor.levels);
        } else {
            match evaluator.variable(expression)? {
                Variable::Numbers(values) => response.values = values,
                Variable::Factor(factor) => {
                    response.values = codes(&factor);
                    response.levels =
                        Some(factor.levels.try_into().map_err(|levels: Vec<_>| {
                            FrameError::ResponseLevels {
                                term: expression.name(),
                                levels: levels.len(),
                            }
                        })?);
                }
            }
        }
        Ok(response)
    }

    /// Reads the values as shares of so many `trials`, which stand in `column`. False, and nothing changes, unless some lie
    /// strictly between 0 and 1, and each is such a share.
    pub(crate) fn take_as_shares(
        &mut self,
        expression: &Expression,
        column: &Expression,
        trials: &[f64],
    ) -> bool {
        let is_plain =
            self.failures.is_none() && self.levels.is_none() && self.categories.is_empty();
        let counts = self.values.iter().zip(trials).map(|(&share, &all)| successes(share, all));
        let counts: Option<Vec<f64>> = counts.collect();
        let Some(counts) =
            counts.filter(|_| is_plain && self.values.iter().any(|it| it.fract() != 0.0))
        else {
            return false;
        };
        let failures = trials.iter().zip(&counts).map(|(all, count)| all - count).collect();
        self.failures = Some((Expression::Number(1.0).less(expression.clone()).name(), failures));
        self.values = counts;
        self.trials = vec![column.clone()];
        true
    }

    /// The share of successes in a row with trials, and otherwise its value. None without any trial.
    pub(crate) fn outcome(&self, row: usize) -> Option<f64> {
        let trials = self.trials(row);
        (trials > 0.0).then(|| self.values[row] / trials)
    }

    pub(crate) fn trials(&self, row: usize) -> f64 {
        self.failures.as_ref().map_or(1.0, |(_, failures)| self.values[row] + failures[row])
    }

    pub(crate) fn trial_columns(&self) -> Vec<&str> {
        self.trials.iter().flat_map(Expression::columns).collect()
    }

    /// None unless their table has the columns. A row that lacks a value gets 0.
    pub(crate) fn trials_of(
        &self,
        new_rows: &Selection<'_>,
    ) -> Result<Option<Vec<f64>>, FrameError> {
        if self.trials.is_empty() {
            return Ok(None);
        }
        new_rows.optional(self.trial_columns(), |selection| {
            let mut sums = vec![0.0; selection.rows.len()];
            for part in &self.trials {
                let values = Evaluator { selection, scalings: &mut Scalings::new(), is_fit: false }
                    .numbers(part)?;
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            }
            Ok(sums)
        })
    }
}

/// The count whose share of `trials` is `share`, to the two or more decimals that it has.
fn successes(share: f64, trials: f64) -> Option<f64> {
    let count = (share * trials).round();
    let decimals = share.to_string().len().saturating_sub(2).clamp(2, 6);
    let slack = (0.5001 * 0.1_f64.powi(decimals as i32) * trials).min(0.25);
    let is_sound = (0.0..=1.0).contains(&share) && trials.fract() == 0.0;
    (is_sound && (share * trials - count).abs() <= slack).then_some(count)
}

/// In `cbind(y, n - y)` that is `n` alone, so new rows need no response.
fn trials(successes: &Expression, failures: &Expression) -> Vec<Expression> {
    match failures.unenclosed() {
        Expression::Chain(total, rest)
            if let [(Operator::Subtract, less)] = &rest[..]
                && less.unenclosed() == successes.unenclosed() =>
        {
            vec![(**total).clone()]
        }
        _ => vec![successes.clone(), failures.clone()],
    }
}

fn ordered(
    expression: &Expression,
    order: &[String],
    evaluator: &mut Evaluator<'_>,
) -> Result<Factor, FrameError> {
    let (term, selection) = (expression.name(), evaluator.selection);
    let variable = match expression {
        Expression::Column(name) if !order.is_empty() => Variable::Factor(selection.factor(name)?),
        _ => evaluator.variable(expression)?,
    };
    let found = match variable {
        Variable::Factor(factor) => factor,
        Variable::Numbers(values) => {
            let words = Vec::from_iter(values.into_iter().map(|value| level_of_number("", value)));
            Factor::of_words(|| words.iter().map(String::as_str))
        }
    };
    let places = if order.is_empty() {
        let values: Option<Vec<f64>> = found
            .levels
            .iter()
            .map(|level| level.parse().ok().filter(|it: &f64| it.is_finite()))
            .collect();
        let values = values.ok_or_else(|| FrameError::UnorderedResponse {
            term: term.clone(),
            hint: listed(&found.levels),
        })?;
        let mut places = Vec::from_iter(0..values.len());
        places.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        places
    } else {
        let places = Vec::from_iter(order.iter().map(|level| find_level(&found.levels, level)));
        if let Some(row) = found.codes.iter().position(|&code| !places.contains(&Some(code))) {
            let (value, line) = (found.word(row).to_owned(), selection.line(row));
            return Err(FrameError::UnlistedCategory { term, value, line, hint: listed(order) });
        }
        let checked = |(index, level): (usize, &String)| match places[index] {
            None => Err(FrameError::AbsentCategory { term: term.clone(), level: level.clone() }),
            place if places[..index].contains(&place) => {
                Err(FrameError::RepeatedCategory { level: level.clone() })
            }
            Some(place) => Ok(place),
        };
        order.iter().enumerate().map(checked).collect::<Result<_, _>>()?
    };
    let mut ranks = vec![0; places.len()];
    places.iter().enumerate().for_each(|(rank, &place)| ranks[place] = rank);
    Ok(Factor {
        codes: found.codes.iter().map(|&code| ranks[code]).collect(),
        levels: places.into_iter().map(|place| found.levels[place].clone()).collect(),
    })
}
