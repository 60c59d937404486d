//! How a table's rows become rows of the design: all that a fit fixes, so that new rows can follow it.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::evaluate::{Evaluator, Scalings};
use crate::factor::{Factor, find_level};
use crate::formula::{Expression, Term, Terms};
use crate::names::listed;
use crate::selection::{Selection, Variable};
use crate::{FrameError, Summary};

const MAX_COLUMNS: usize = 1000;
const MAX_VALUES: usize = 1 << 28;

/// Variables by their place in [`Terms`].
pub(crate) type Variables = BTreeMap<usize, Variable>;

/// One column of the design: a product of variables.
#[derive(Debug, Clone)]
pub(crate) struct Column {
    /// Empty for the intercept.
    pub(crate) term: Term,
    /// For each variable that is a factor, the level that this column indicates.
    levels: Vec<Option<usize>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Recipe {
    pub(crate) terms: Terms,
    pub(crate) columns: Vec<Column>,
    pub(crate) names: Vec<String>,
    /// Of each factor.
    pub(crate) levels: BTreeMap<usize, Vec<String>>,
    scalings: Scalings,
    /// Applied in turn, each to every column.
    pub(crate) standardizations: Vec<Vec<Summary>>,
}

impl Recipe {
    /// Also returns the variables' values in the selected rows.
    pub(crate) fn learn(
        terms: Terms,
        has_intercept: bool,
        selection: &Selection<'_>,
    ) -> Result<(Self, Variables), FrameError> {
        let rows = selection.rows.len();
        let check_room = |term: &Term, columns: usize| {
            let fits = columns <= MAX_COLUMNS && columns * rows <= MAX_VALUES;
            fits.then_some(()).ok_or_else(|| FrameError::TooLarge {
                term: terms.name(term),
                rows,
                columns,
            })
        };
        // Each term takes a column or more, so this refuses a huge model before any work.
        for (index, term) in terms.terms.iter().enumerate() {
            check_room(term, index + 1)?;
        }
        let (mut variables, mut levels, mut scalings) =
            (Variables::new(), BTreeMap::new(), Scalings::new());
        for (index, expression) in terms.used() {
            let variable = Evaluator { selection, scalings: &mut scalings }.variable(expression)?;
            if let Variable::Factor(factor) = &variable {
                check_levels(expression, factor)?;
                levels.insert(index, factor.levels.clone());
            }
            variables.insert(index, variable);
        }

        let mut columns =
            Vec::from_iter(has_intercept.then(|| Column { term: Vec::new(), levels: Vec::new() }));
        let mut spans_constant = has_intercept;
        for (index, term) in terms.terms.iter().enumerate() {
            // A factor loses its baseline if an earlier term holds the rest of this one. Without an
            // intercept, the first factor keeps it regardless.
            let mut coded = |variable: &usize| {
                let count = levels.get(variable)?.len();
                let holds_rest =
                    |earlier: &Term| term.iter().all(|it| it == variable || earlier.contains(it));
                let is_contrast = term.len() == 1 || terms.terms[..index].iter().any(holds_rest);
                Some(
                    usize::from(std::mem::replace(&mut spans_constant, true) && is_contrast)..count,
                )
            };
            let ranges: Vec<_> = term.iter().map(&mut coded).collect();
            let count = ranges
                .iter()
                .flatten()
                .fold(1_usize, |count, range| count.saturating_mul(range.len()));
            check_room(term, columns.len().saturating_add(count))?;
            for mut rest in 0..count {
                // The first variable varies fastest.
                let mut level = |range: &Range<usize>| {
                    let level = range.start + rest % range.len();
                    rest /= range.len();
                    level
                };
                let levels = ranges.iter().map(|range| range.as_ref().map(&mut level)).collect();
                columns.push(Column { term: term.clone(), levels });
            }
        }
        if columns.is_empty() {
            return Err(FrameError::NoColumns);
        }
        let mut recipe = Self {
            terms,
            columns,
            names: Vec::new(),
            levels,
            scalings,
            standardizations: Vec::new(),
        };
        recipe.names = recipe.columns.iter().map(|column| recipe.name(column)).collect();
        Ok((recipe, variables))
    }

    /// The variables' values in other rows, with the types, levels and scalings that were learnt.
    pub(crate) fn variables_of(&self, selection: &Selection<'_>) -> Result<Variables, FrameError> {
        let (rows, columns) = (selection.rows.len(), self.columns.len());
        if rows * columns > MAX_VALUES {
            return Err(FrameError::TooLarge {
                term: self.names[columns - 1].clone(),
                rows,
                columns,
            });
        }
        let mut evaluator = Evaluator { selection, scalings: &mut self.scalings.clone() };
        let variable = |(index, expression): (usize, &Expression)| {
            let variable = match self.levels.get(&index) {
                Some(levels) => Variable::Factor(recoded(expression, levels, selection)?),
                None => Variable::Numbers(evaluator.numbers(expression)?),
            };
            Ok((index, variable))
        };
        self.terms.used().map(variable).collect()
    }

    /// The design, one row after another.
    pub(crate) fn design(
        &self,
        variables: &Variables,
        selection: &Selection<'_>,
    ) -> Result<Vec<f64>, FrameError> {
        let parts = |column: &Column| -> Vec<(&Variable, Option<usize>)> {
            column
                .term
                .iter()
                .map(|index| &variables[index])
                .zip(column.levels.iter().copied())
                .collect()
        };
        let columns: Vec<_> = self.columns.iter().map(parts).collect();
        let mut design = Vec::with_capacity(selection.rows.len() * columns.len());
        for row in 0..selection.rows.len() {
            for (index, parts) in columns.iter().enumerate() {
                let factors = parts.iter().map(|&(variable, level)| match variable {
                    Variable::Numbers(values) => values[row],
                    Variable::Factor(factor) => f64::from(Some(factor.codes[row]) == level),
                });
                let value = self
                    .standardizations
                    .iter()
                    .fold(factors.product(), |value, all| all[index].standardize(value));
                if !value.is_finite() {
                    return Err(FrameError::NotFinite {
                        term: self.names[index].clone(),
                        line: selection.line(row),
                        value,
                    });
                }
                design.push(value);
            }
        }
        Ok(design)
    }

    pub(crate) fn level_name(&self, variable: usize, level: &str) -> String {
        format!("{}[{level}]", self.terms.variables[variable].name())
    }

    fn name(&self, column: &Column) -> String {
        let part = |(&variable, level): (&usize, &Option<usize>)| match level {
            Some(level) => self.level_name(variable, &self.levels[&variable][*level]),
            None => self.terms.variables[variable].name(),
        };
        let parts: Vec<String> = column.term.iter().zip(&column.levels).map(part).collect();
        if parts.is_empty() { "(Intercept)".to_owned() } else { parts.join(":") }
    }
}

fn check_levels(expression: &Expression, factor: &Factor) -> Result<(), FrameError> {
    let term = expression.name();
    match &factor.levels[..] {
        [level] => Err(FrameError::SingleLevel { term, level: level.clone() }),
        levels
            if levels.len() == factor.codes.len()
                && matches!(expression, Expression::Column(_)) =>
        {
            Err(FrameError::Identifier { term })
        }
        _ => Ok(()),
    }
}

/// New rows may happen to hold only levels that look like numbers, so they are matched as text first.
fn recoded(
    expression: &Expression,
    levels: &[String],
    selection: &Selection<'_>,
) -> Result<Factor, FrameError> {
    let column = expression.columns()[0];
    let (spelt, numbers) =
        (Factor::of_text(&selection.cells(column)?), selection.numbers(column).ok());
    let known: Vec<_> =
        spelt.levels.iter().map(|text| levels.iter().position(|level| level == text)).collect();
    let code = |(row, &code): (usize, &usize)| {
        let text = &spelt.levels[code];
        let respelt = || {
            find_level(levels, &numbers.as_ref().map_or(text.clone(), |all| all[row].to_string()))
        };
        known[code].or_else(respelt).ok_or_else(|| FrameError::UnseenLevel {
            term: expression.name(),
            level: text.clone(),
            line: selection.line(row),
            hint: format!("use one of {}", listed(levels)),
        })
    };
    let codes = spelt.codes.iter().enumerate().map(code).collect::<Result<_, _>>()?;
    Ok(Factor { levels: levels.to_vec(), codes })
}
