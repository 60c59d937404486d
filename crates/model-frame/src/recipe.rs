//! How a table's rows become rows of the design: all that a fit fixes, so that new rows can follow it.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::basis::Basis;
use crate::evaluate::{Evaluator, Scalings, invalid};
use crate::factor::Factor;
use crate::formula::{Expression, Term, Terms};
use crate::recoding::recoded;
use crate::selection::{Selection, Variable};
use crate::{FrameError, Summary};

const MAX_COLUMNS: usize = 1000;
const MAX_VALUES: usize = 1 << 28;

/// The variables that are factors, by their place in [`Terms`]. Numeric ones are not kept, since they
/// would take as much memory as the design.
pub(crate) type Factors = BTreeMap<usize, Factor>;

/// One column of the design: a product of variables.
#[derive(Debug, Clone, Default)]
pub(crate) struct Column {
    /// Empty for the intercept.
    pub(crate) term: Term,
    /// For each variable, the level that this column indicates, or the function of its basis.
    pub(crate) levels: Vec<Option<usize>>,
    /// The variables whose last level counts as −1 here.
    summed: Vec<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Recipe {
    pub(crate) terms: Terms,
    pub(crate) columns: Vec<Column>,
    pub(crate) names: Vec<String>,
    /// Of each factor.
    pub(crate) levels: BTreeMap<usize, Vec<String>>,
    /// Of each variable that is a ready column of a design.
    pub(crate) parts: BTreeMap<usize, Vec<String>>,
    bases: BTreeMap<usize, Basis>,
    scalings: Scalings,
    /// Applied in turn, each to every column.
    standardizations: Vec<Vec<Summary>>,
}

impl Recipe {
    /// Also returns the factors in the selected rows. The columns at the places `labels` may differ in every row.
    pub(crate) fn learn(
        terms: Terms,
        labels: &[usize],
        selection: &Selection<'_>,
    ) -> Result<(Self, Factors), FrameError> {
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
        let (mut factors, mut levels, mut scalings) =
            (Factors::new(), BTreeMap::new(), Scalings::new());
        let (mut evaluator, mut bases) =
            (Evaluator { selection, scalings: &mut scalings, is_fit: true }, BTreeMap::new());
        let mut parts = BTreeMap::new();
        for (index, expression) in terms.used() {
            if let Expression::Column(name) = expression
                && selection.is_numeric(name)?
            {
                let cells = selection.table.store.column(selection.table.find(name)?);
                parts.extend(cells.parts.clone().map(|it| (index, it)));
            } else if let Expression::Basis { kind, argument, size, .. } = expression {
                let (values, weights) = evaluator.in_all_rows(argument)?;
                let basis = Basis::new(*kind, *size, values, weights);
                bases.insert(
                    index,
                    basis.ok_or_else(|| {
                        invalid(expression, "too few of the values differ; ask for fewer columns")
                    })?,
                );
            } else if let Variable::Factor(factor) = evaluator.variable(expression)? {
                let may_differ =
                    |name: &str| selection.table.find(name).is_ok_and(|it| labels.contains(&it));
                check_levels(expression, &factor, may_differ)?;
                levels.insert(index, factor.levels.clone());
                factors.insert(index, factor);
            }
        }

        let mut columns = Vec::from_iter(terms.has_intercept.then(Column::default));
        let mut spans_constant = terms.has_intercept;
        for (index, term) in terms.terms.iter().enumerate() {
            let mut summed = Vec::new();
            // A factor loses a level if an earlier term holds the rest of this one. Without an
            // intercept, the first factor keeps all regardless.
            let mut coded = |variable: &usize| {
                if let Expression::Basis { size, .. } = terms.variables[*variable] {
                    return Some(0..size);
                }
                let count = levels.get(variable)?.len();
                let holds_rest =
                    |earlier: &Term| term.iter().all(|it| it == variable || earlier.contains(it));
                let is_contrast = term.len() == 1 || terms.terms[..index].iter().any(holds_rest);
                Some(if !(std::mem::replace(&mut spans_constant, true) && is_contrast) {
                    0..count
                } else if terms.variables[*variable].is_summed() {
                    summed.push(*variable);
                    0..count - 1
                } else {
                    1..count
                })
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
                columns.push(Column { term: term.clone(), levels, summed: summed.clone() });
            }
        }
        let mut recipe = Self {
            terms,
            columns,
            names: Vec::new(),
            levels,
            parts,
            bases,
            scalings,
            standardizations: Vec::new(),
        };
        recipe.names = recipe.columns.iter().map(|column| recipe.name(column)).collect();
        Ok((recipe, factors))
    }

    /// The factors in other rows, with the levels that were learnt.
    pub(crate) fn factors_of(&self, selection: &Selection<'_>) -> Result<Factors, FrameError> {
        let (rows, columns) = (selection.rows.len(), self.columns.len());
        if rows * columns > MAX_VALUES {
            return Err(FrameError::TooLarge {
                term: self.names[columns - 1].clone(),
                rows,
                columns,
            });
        }
        let factor = |(&index, levels): (&usize, &Vec<String>)| {
            let evaluator =
                Evaluator { selection, scalings: &mut self.scalings.clone(), is_fit: false };
            Ok((index, recoded(&self.terms.variables[index], levels, evaluator)?))
        };
        self.levels.iter().map(factor).collect()
    }

    /// The design, one row after another.
    pub(crate) fn design(
        &self,
        factors: &Factors,
        selection: &Selection<'_>,
    ) -> Result<Vec<f64>, FrameError> {
        let width = self.columns.len();
        let mut design = vec![1.0; selection.rows.len() * width];
        let mut evaluator =
            Evaluator { selection, scalings: &mut self.scalings.clone(), is_fit: false };
        for (variable, expression) in self.terms.used() {
            let level_in = |(index, column): (usize, &Column)| {
                Some((index, column.levels[column.term.iter().position(|&it| it == variable)?]))
            };
            let uses: Vec<_> = self.columns.iter().enumerate().filter_map(level_in).collect();
            let rows = design.chunks_exact_mut(width);
            if let Some(factor) = factors.get(&variable) {
                for (row, &code) in rows.zip(&factor.codes) {
                    let is_last = code + 1 == factor.levels.len();
                    for &(index, level) in &uses {
                        let is_negative = is_last && self.columns[index].summed.contains(&variable);
                        row[index] *=
                            if is_negative { -1.0 } else { f64::from(Some(code) == level) };
                    }
                }
            } else if let (Some(basis), Expression::Basis { argument, .. }) =
                (self.bases.get(&variable), expression)
            {
                for (row, value) in rows.zip(evaluator.numbers(argument)?) {
                    let values = basis.at(value);
                    uses.iter()
                        .for_each(|&(index, place)| row[index] *= values[place.unwrap_or(0)]);
                }
            } else {
                for (row, value) in rows.zip(evaluator.numbers(expression)?) {
                    uses.iter().for_each(|&(index, _)| row[index] *= value);
                }
            }
        }
        for summaries in &self.standardizations {
            let pairs = design.iter_mut().zip(summaries.iter().cycle());
            pairs.for_each(|(value, summary)| *value = summary.standardize(*value));
        }
        match design.iter().position(|value| !value.is_finite()) {
            Some(at) => Err(FrameError::NotFinite {
                term: self.names[at % width].clone(),
                line: selection.line(at / width),
                value: design[at],
            }),
            None => Ok(design),
        }
    }

    /// Gives the columns sd 1, and mean 0 if an intercept among them takes up the shift. `design` has only the columns `held`.
    pub(crate) fn standardize(
        &mut self,
        design: &mut [f64],
        held: Range<usize>,
        weights: Option<&[f64]>,
    ) -> Result<(), FrameError> {
        let has_intercept = self.terms.has_intercept && held.start == 0;
        let first = held.start + usize::from(has_intercept);
        let mut summaries = vec![Summary::IDENTITY; self.names.len()];
        for (column, summary) in summaries.iter_mut().enumerate().take(held.end).skip(first) {
            let values = design.iter().skip(column - held.start).step_by(held.len());
            *summary = Summary::of(&Vec::from_iter(values.copied()), weights);
            if !has_intercept {
                summary.mean = 0.0;
            }
            if summary.sd == 0.0 {
                return Err(FrameError::ConstantColumn { column: self.names[column].clone() });
            }
        }
        for (value, summary) in design.iter_mut().zip(summaries[held].iter().cycle()) {
            *value = summary.standardize(*value);
        }
        self.standardizations.push(summaries);
        Ok(())
    }

    /// Each factor whose first level has no column of its own, with that level.
    pub(crate) fn baselines(&self) -> Vec<[String; 2]> {
        let is_omitted = |variable: usize| {
            let has_first = |column: &Column| {
                column.term.iter().zip(&column.levels).any(|it| it == (&variable, &Some(0)))
            };
            let is_whole = |term: &Term| {
                self.columns.iter().any(|column| &column.term == term && has_first(column))
            };
            self.terms.terms.iter().any(|term| term.contains(&variable) && !is_whole(term))
        };
        let omitted = self.levels.iter().filter(|(variable, _)| is_omitted(**variable));
        omitted
            .map(|(&variable, levels)| [self.terms.variables[variable].name(), levels[0].clone()])
            .collect()
    }

    pub(crate) fn level_name(&self, variable: usize, level: &str) -> String {
        format!("{}[{level}]", self.terms.variables[variable].name())
    }

    fn name(&self, column: &Column) -> String {
        let parts = self.name_parts(column);
        if parts.is_empty() { "(Intercept)".to_owned() } else { parts.join(":") }
    }

    /// One for each variable of the product.
    pub(crate) fn name_parts(&self, column: &Column) -> Vec<String> {
        let part = |(&variable, level): (&usize, &Option<usize>)| match level {
            Some(level) if self.levels.contains_key(&variable) => {
                self.level_name(variable, &self.levels[&variable][*level])
            }
            Some(place)
                if !matches!(self.terms.variables[variable], Expression::Basis { size: 1, .. }) =>
            {
                self.level_name(variable, &(place + 1).to_string())
            }
            _ => self.terms.variables[variable].name(),
        };
        column.term.iter().zip(&column.levels).map(part).collect()
    }
}

fn check_levels(
    expression: &Expression,
    factor: &Factor,
    may_differ: impl Fn(&str) -> bool,
) -> Result<(), FrameError> {
    let term = expression.name();
    match &factor.levels[..] {
        [level] => Err(FrameError::SingleLevel { term, level: level.clone() }),
        levels
            if levels.len() == factor.codes.len()
                && matches!(expression, Expression::Column(name) if !may_differ(name)) =>
        {
            Err(FrameError::Identifier { term })
        }
        _ => Ok(()),
    }
}
