//! Decides whether a column is numbers or categories.

use std::collections::{BTreeMap, BTreeSet};

use unicode_normalization::UnicodeNormalization;

use crate::{FrameError, Table};

/// A variable's values in the rows that are used.
#[derive(Debug, Clone)]
pub(crate) enum Variable {
    Numbers(Vec<f64>),
    /// `codes` index `levels`, of which the first is the baseline.
    Factor {
        levels: Vec<String>,
        codes: Vec<usize>,
    },
}

/// The complete rows of a table.
#[derive(Clone, Copy)]
pub(crate) struct Selection<'a> {
    pub(crate) table: &'a Table,
    pub(crate) rows: &'a [usize],
}

impl<'a> Selection<'a> {
    pub(crate) fn line(self, index: usize) -> u64 {
        self.table.lines[self.rows[index]]
    }

    fn cells(self, name: &str) -> Result<Vec<&'a str>, FrameError> {
        let column = self.table.find(name)?;
        Ok(self.rows.iter().filter_map(|&row| self.table.cell(column, row)).collect())
    }

    /// Numbers if every cell is one, and categories if the column is clearly text.
    pub(crate) fn variable(self, name: &str) -> Result<Variable, FrameError> {
        let cells = self.cells(name)?;
        let numbers: Vec<f64> = cells.iter().map_while(|cell| cell.parse().ok()).collect();
        let Some(stray) = cells.get(numbers.len()) else {
            return self.finite(name, numbers).map(Variable::Numbers);
        };
        let levels: BTreeSet<&str> = cells.iter().copied().collect();
        let numeric_cells = cells.iter().filter(|cell| looks_numeric(cell)).count();
        let numeric_levels = levels.iter().filter(|level| looks_numeric(level)).count();
        if 2 * numeric_cells > cells.len() || 2 * numeric_levels > levels.len() {
            return Err(FrameError::NotANumber {
                column: name.to_owned(),
                line: self.line(numbers.len()),
                value: (*stray).to_owned(),
            });
        }
        Ok(text_factor(&cells))
    }

    /// Categories whatever the cells are. Numbers sort by value, as in R.
    pub(crate) fn factor(self, name: &str) -> Result<Variable, FrameError> {
        let cells = self.cells(name)?;
        let Ok(numbers) = cells.iter().map(|cell| cell.parse::<f64>()).collect() else {
            return Ok(text_factor(&cells));
        };
        // Adding zero turns −0 into 0.
        let numbers: Vec<f64> =
            self.finite(name, numbers)?.iter().map(|number| number + 0.0).collect();
        let mut levels = numbers.clone();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let codes =
            numbers.iter().map(|number| levels.partition_point(|level| level < number)).collect();
        Ok(Variable::Factor { levels: levels.iter().map(f64::to_string).collect(), codes })
    }

    pub(crate) fn finite(self, term: &str, values: Vec<f64>) -> Result<Vec<f64>, FrameError> {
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

fn text_factor(cells: &[&str]) -> Variable {
    let levels: Vec<&str> = cells.iter().copied().collect::<BTreeSet<_>>().into_iter().collect();
    let codes = cells.iter().map(|cell| levels.partition_point(|level| level < cell)).collect();
    Variable::Factor { levels: levels.into_iter().map(str::to_owned).collect(), codes }
}

/// Pairs of levels that differ only in case, spacing, a final full stop or Unicode form.
pub(crate) fn similar_levels(levels: &[String]) -> Vec<[&str; 2]> {
    let mut first_spellings = BTreeMap::new();
    let twins = levels.iter().filter_map(|level| {
        let folded: String =
            level.nfkc().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect();
        let first =
            *first_spellings.entry(folded.trim_end_matches('.').to_owned()).or_insert(level);
        (first != level).then_some([first.as_str(), level.as_str()])
    });
    twins.collect()
}

/// Whether a person would read the cell as a number, such as `1,5`, `$20`, `12 %` or `(3)`.
fn looks_numeric(cell: &str) -> bool {
    let is_decoration = |c: char| c.is_whitespace() || ".,'’\"=%$€£¥()−".contains(c);
    let bare: String = cell.chars().filter(|&c| !is_decoration(c)).collect();
    bare.contains(|c: char| c.is_ascii_digit()) && bare.trim_matches('-').parse::<f64>().is_ok()
}
