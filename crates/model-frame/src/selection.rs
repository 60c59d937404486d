//! Decides whether a column is numbers or categories.

use std::collections::BTreeSet;

use crate::factor::{Factor, level_of_number};
use crate::number::{Numerals, Unread, looks_numeric, parse};
use crate::store::{Cells, Packed};
use crate::{FrameError, Table};

const LARGEST_WEIGHT: f64 = 1e12;
/// A column with more values before its open class is a measurement that was cut off.
const MOST_CLASSES: usize = 12;

/// A variable's values in the rows that are used.
#[derive(Debug, Clone)]
pub(crate) enum Variable {
    Numbers(Vec<f64>),
    Factor(Factor),
}

/// Each column that lacks values, with their number.
pub(crate) type MissingCounts = Vec<(String, usize)>;

/// The rows of a table that have a value in each of some columns.
pub(crate) struct Selection<'a> {
    pub(crate) table: &'a Table,
    pub(crate) rows: Vec<usize>,
    pub(crate) missing: MissingCounts,
    /// Rows that are complete, but are left out for a weight of 0.
    pub(crate) weightless: usize,
    weights: Option<&'a Weights>,
}

/// A column of weights, with a value for each row of its table. Those that are missing are 0.
pub(crate) struct Weights {
    column: String,
    values: Vec<f64>,
}

impl Weights {
    pub(crate) fn read(table: &Table, column: &str) -> Result<Self, FrameError> {
        let (selection, mut values) =
            (Selection::complete_in(table, [column])?, vec![0.0; table.row_count()]);
        for (&row, value) in selection.rows.iter().zip(selection.numbers(column)?) {
            if !(0.0..=LARGEST_WEIGHT).contains(&value) {
                return Err(FrameError::InvalidWeight {
                    column: column.to_owned(),
                    line: table.lines[row],
                    value,
                });
            }
            values[row] = value;
        }
        Ok(Self { column: column.to_owned(), values })
    }
}

impl<'a> Selection<'a> {
    pub(crate) fn complete_in<'b>(
        table: &'a Table,
        names: impl IntoIterator<Item = &'b str>,
    ) -> Result<Self, FrameError> {
        let columns =
            names.into_iter().map(|name| table.find(name)).collect::<Result<BTreeSet<_>, _>>()?;
        let (mut is_complete, mut missing) = (vec![true; table.row_count()], Vec::new());
        table.excluded_rows.iter().for_each(|&row| is_complete[row] = false);
        for column in columns {
            let Packed { missing_rows, uncalculated, flaw, .. } = table.store.column(column);
            if let Some(message) = flaw {
                let column = table.names[column].clone();
                return Err(FrameError::Unreadable { column, message: message.clone() });
            } else if *uncalculated > 0 {
                return Err(FrameError::Uncalculated {
                    column: table.names[column].clone(),
                    count: *uncalculated,
                });
            }
            missing_rows.iter().for_each(|&row| is_complete[row] = false);
            let is_wanted = |row: &&usize| table.excluded_rows.binary_search(row).is_err();
            let count = missing_rows.iter().filter(is_wanted).count();
            missing.extend((count > 0).then(|| (table.names[column].clone(), count)));
        }
        let rows: Vec<usize> = (0..table.row_count()).filter(|&row| is_complete[row]).collect();
        match missing.iter().max_by_key(|(_, count)| count) {
            Some((column, _)) if rows.is_empty() => {
                Err(FrameError::NoCompleteRows { column: column.clone() })
            }
            _ => Ok(Self { table, rows, missing, weightless: 0, weights: None }),
        }
    }

    /// The caller knows them to be complete.
    pub(crate) fn of_rows(table: &'a Table, rows: Vec<usize>) -> Self {
        Self { table, rows, missing: Vec::new(), weightless: 0, weights: None }
    }

    /// Those of the complete rows that count at all.
    pub(crate) fn weighted<'b>(
        table: &'a Table,
        mut names: Vec<&'b str>,
        weights: Option<&'a Weights>,
    ) -> Result<Self, FrameError>
    where
        'a: 'b,
    {
        names.extend(weights.map(|it| it.column.as_str()));
        let mut selection = Self { weights, ..Self::complete_in(table, names)? };
        if let Some(Weights { column, values }) = weights {
            selection.weightless = selection.rows.extract_if(.., |row| values[*row] == 0.0).count();
            if selection.rows.is_empty() {
                return Err(FrameError::NoWeight { column: column.clone() });
            }
        }
        Ok(selection)
    }

    /// The rows that have some other columns, under the same weights.
    pub(crate) fn others(&self, names: Vec<&str>) -> Result<Self, FrameError> {
        Self::weighted(self.table, names, self.weights)
    }

    /// What `compute` gives in these rows, from columns that the table may lack. It is then None. A row that lacks a value gets 0.
    pub(crate) fn optional(
        &self,
        names: Vec<&str>,
        compute: impl FnOnce(&Self) -> Result<Vec<f64>, FrameError>,
    ) -> Result<Option<Vec<f64>>, FrameError> {
        let complete = match self.others(names) {
            Err(FrameError::UnknownColumn { .. } | FrameError::NoCompleteRows { .. }) => {
                return Ok(None);
            }
            other => other?,
        };
        let mut all = vec![0.0; self.table.row_count()];
        complete.rows.iter().zip(compute(&complete)?).for_each(|(&row, value)| all[row] = value);
        Ok(Some(self.rows.iter().map(|&row| all[row]).collect()))
    }

    /// The same rows, each counted once.
    pub(crate) fn unweighted(self) -> Self {
        Self { weights: None, ..self }
    }

    pub(crate) fn weights(&self) -> Option<Vec<f64>> {
        self.weights.map(|all| self.rows.iter().map(|&row| all.values[row]).collect())
    }

    pub(crate) fn line(&self, index: usize) -> u64 {
        self.table.lines[self.rows[index]]
    }

    pub(crate) fn cells(&self, name: &str) -> Result<Cells, FrameError> {
        Ok(self.table.store.cells(self.table.find(name)?, self.rows.iter().copied()))
    }

    pub(crate) fn is_text(&self, name: &str) -> Result<bool, FrameError> {
        Ok(self.table.store.column(self.table.find(name)?).is_text)
    }

    /// Whether the column cannot turn out to be categories, which is known without reading it.
    pub(crate) fn is_numeric(&self, name: &str) -> Result<bool, FrameError> {
        let Packed { has_words, is_text, .. } = self.table.store.column(self.table.find(name)?);
        Ok(!has_words && !is_text)
    }

    /// Numbers, or an error at the first cell that is not one.
    pub(crate) fn numbers(&self, name: &str) -> Result<Vec<f64>, FrameError> {
        let (cells, column) = (self.cells(name)?, name.to_owned());
        match self.table.numbers(&cells) {
            Ok(numbers) => self.finite(name, numbers),
            Err(Unread::NotANumber(at)) => Err(FrameError::NotANumber {
                column,
                line: self.line(at),
                value: cells.get(at).to_owned(),
            }),
            Err(Unread::Ambiguous(at)) => Err(FrameError::AmbiguousNumber {
                column,
                line: self.line(at),
                value: cells.get(at).to_owned(),
            }),
        }
    }

    /// Numbers if every cell is one, and categories if the column is clearly text.
    pub(crate) fn variable(&self, name: &str) -> Result<Variable, FrameError> {
        if self.is_text(name)? {
            return self.factor(name).map(Variable::Factor);
        }
        match self.numbers(name) {
            Err(error @ FrameError::NotANumber { .. }) => {
                let cells = self.cells(name)?;
                if cells.numerals.is_some() {
                    return Err(error);
                }
                let factor = Factor::of_text(&cells);
                let is_numeric: Vec<bool> =
                    factor.levels.iter().map(|it| looks_numeric(it)).collect();
                let numeric_cells = factor.codes.iter().filter(|&&code| is_numeric[code]).count();
                let numeric_levels = is_numeric.iter().filter(|&&it| it).count();
                let is_text = 2 * numeric_cells <= factor.codes.len()
                    && 2 * numeric_levels <= is_numeric.len();
                if is_text || is_top_coded(&factor.levels) {
                    Ok(Variable::Factor(factor))
                } else {
                    Err(error)
                }
            }
            other => other.map(Variable::Numbers),
        }
    }

    /// Categories whatever the cells are.
    pub(crate) fn factor(&self, name: &str) -> Result<Factor, FrameError> {
        let cells = self.cells(name)?;
        if let Some(numbers) = self.codes(name, &cells)? {
            return Ok(Factor::of_numbers(&cells, &self.finite(name, numbers)?));
        }
        let Some(Numerals { mark, unit: None }) = cells.numerals else {
            let order = &self.table.store.column(self.table.find(name)?).order;
            return Ok(Factor::of_text(&cells).in_order(order));
        };
        // New rows may have a word for a new level, beside the numbers of known ones.
        let label = |cell: &str| {
            let value =
                mark.map_or_else(|| self.table.notation.read_cell(cell), |it| parse(cell, it));
            value.map_or_else(|| cell.to_owned(), |value| level_of_number(cell, value))
        };
        Ok(Factor::of_text(&cells.map(label)))
    }

    /// Whether two spellings of one number are one of its categories.
    pub(crate) fn has_codes(&self, name: &str) -> Result<bool, FrameError> {
        let cells = self.cells(name)?;
        Ok(cells.numerals.is_some_and(|it| it.unit.is_none())
            || self.codes(name, &cells)?.is_some())
    }

    /// The numbers that stand for its categories, if they all are numbers.
    fn codes(&self, name: &str, cells: &Cells) -> Result<Option<Vec<f64>>, FrameError> {
        let is_spelt = self.is_text(name)? || cells.numerals.is_some_and(|it| it.unit.is_some());
        Ok(if is_spelt { None } else { self.table.plain_numbers(cells).ok() })
    }

    pub(crate) fn finite(&self, term: &str, values: Vec<f64>) -> Result<Vec<f64>, FrameError> {
        match values.iter().position(|value| !value.is_finite()) {
            Some(at) => Err(FrameError::NotFinite {
                term: term.to_owned(),
                line: self.line(at),
                value: values[at],
            }),
            None => Ok(values),
        }
    }
}

/// Whether the levels are a few counts and one open class above them all, like 0, 1, 2 and 3+. That is no typing error.
fn is_top_coded(levels: &[String]) -> bool {
    let (open, counts): (Vec<_>, Vec<_>) = levels.iter().partition(|level| level.ends_with('+'));
    let top = if let [open] = open[..] { open[..open.len() - 1].parse::<u32>().ok() } else { None };
    levels.len() <= MOST_CLASSES
        && top.is_some_and(|top| {
            counts.iter().all(|it| it.parse::<u32>().is_ok_and(|count| count < top))
        })
}
