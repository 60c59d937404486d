use crate::column::{Selection, Variable};
use crate::design::DesignColumns;
use crate::evaluate::evaluate;
use crate::formula::Expression;
use crate::{Formula, FrameError, Summary, Table};

/// A response and a design matrix, from the rows of a table that have every value the formula uses.
///
/// Columns come in the order of R's `model.matrix`. A text column becomes one 0/1 column for each
/// level but the first in byte order, named like `soil[sand]`. Without an intercept, the first
/// factor keeps all its levels.
#[derive(Debug, Clone)]
pub struct Frame {
    response_name: String,
    response: Vec<f64>,
    response_levels: Option<[String; 2]>,
    has_intercept: bool,
    column_names: Vec<String>,
    design: Vec<f64>,
    similar_levels: Vec<[String; 2]>,
    lines: Vec<u64>,
    dropped_rows: usize,
    missing: Vec<(String, usize)>,
}

impl Frame {
    /// Applies `formula` to `table`.
    ///
    /// # Errors
    /// Any [`FrameError`] but `ConstantColumn`.
    pub fn new(table: &Table, formula: &Formula) -> Result<Self, FrameError> {
        let terms = formula.terms(table)?;
        let (rows, missing) = complete_rows(table, terms.iter().chain([&formula.response]))?;
        let selection = Selection { table, rows: &rows };

        let response_name = formula.response.name();
        let (response, response_levels) = match evaluate(&formula.response, selection)? {
            Variable::Numbers(values) => (values, None),
            Variable::Factor { levels, codes } => match <[String; 2]>::try_from(levels) {
                Ok(levels) => (codes.iter().map(|&code| code as f64).collect(), Some(levels)),
                Err(levels) => {
                    return Err(FrameError::ResponseLevels {
                        term: response_name,
                        levels: levels.len(),
                    });
                }
            },
        };
        let columns = DesignColumns::new(&terms, formula.has_intercept, selection)?;
        Ok(Self {
            response_name,
            response,
            response_levels,
            has_intercept: formula.has_intercept,
            design: columns.by_rows(),
            column_names: columns.names,
            similar_levels: columns.similar_levels,
            lines: rows.iter().map(|&row| table.lines[row]).collect(),
            dropped_rows: table.row_count() - rows.len(),
            missing,
        })
    }

    /// Gives every design column but the intercept, 0/1 columns too, mean 0 and sd 1.
    ///
    /// # Errors
    /// [`FrameError::ConstantColumn`].
    pub fn standardized(mut self) -> Result<Self, FrameError> {
        let width = self.column_names.len();
        for (column, Summary { mean, sd }) in
            self.column_summaries().into_iter().enumerate().skip(self.has_intercept.into())
        {
            if sd == 0.0 {
                return Err(FrameError::ConstantColumn {
                    column: self.column_names.swap_remove(column),
                });
            }
            self.design
                .chunks_exact_mut(width)
                .for_each(|row| row[column] = (row[column] / 2.0 - mean / 2.0) / (sd / 2.0));
        }
        Ok(self)
    }

    /// The left side of the formula.
    pub fn response_name(&self) -> &str {
        &self.response_name
    }

    /// The response in each row.
    pub fn response(&self) -> &[f64] {
        &self.response
    }

    /// For a response of two words, the one coded as 0 and the one coded as 1, in byte order.
    pub fn response_levels(&self) -> Option<&[String; 2]> {
        self.response_levels.as_ref()
    }

    /// The response's mean and sd.
    pub fn response_summary(&self) -> Summary {
        Summary::of(self.response.iter().copied())
    }

    /// Whether the first column is `(Intercept)`.
    pub fn has_intercept(&self) -> bool {
        self.has_intercept
    }

    /// The names of the design's columns.
    pub fn column_names(&self) -> &[String] {
        &self.column_names
    }

    /// The design matrix, one row after another.
    pub fn design(&self) -> &[f64] {
        &self.design
    }

    /// Each design column's mean and sd.
    pub fn column_summaries(&self) -> Vec<Summary> {
        let width = self.column_names.len();
        (0..width)
            .map(|column| Summary::of(self.design[column..].iter().step_by(width).copied()))
            .collect()
    }

    /// Pairs of levels, like `soil[Clay]` and `soil[clay]`, that may be one level typed two ways.
    /// They differ only in case, spacing, a final full stop or Unicode form, and are kept apart.
    pub fn similar_levels(&self) -> &[[String; 2]] {
        &self.similar_levels
    }

    /// For each row, its line in the file.
    pub fn lines(&self) -> &[u64] {
        &self.lines
    }

    /// The number of rows left out for a missing value.
    pub fn dropped_rows(&self) -> usize {
        self.dropped_rows
    }

    /// Each column that caused rows to be left out, with its number of missing values.
    pub fn missing(&self) -> &[(String, usize)] {
        &self.missing
    }
}

type MissingCounts = Vec<(String, usize)>;

fn complete_rows<'a>(
    table: &Table,
    used: impl Iterator<Item = &'a Expression>,
) -> Result<(Vec<usize>, MissingCounts), FrameError> {
    let mut columns = used
        .flat_map(Expression::columns)
        .map(|name| table.find(name))
        .collect::<Result<Vec<_>, _>>()?;
    columns.sort_unstable();
    columns.dedup();
    let count_missing = |&column: &usize| {
        let count = (0..table.row_count()).filter(|&row| table.cell(column, row).is_none()).count();
        (count > 0).then(|| (table.names[column].clone(), count))
    };
    let missing: MissingCounts = columns.iter().filter_map(count_missing).collect();
    let is_complete =
        |&row: &usize| columns.iter().all(|&column| table.cell(column, row).is_some());
    let rows: Vec<usize> = (0..table.row_count()).filter(is_complete).collect();
    match missing.iter().max_by_key(|(_, count)| count) {
        Some((column, _)) if rows.is_empty() => {
            Err(FrameError::NoCompleteRows { column: column.clone() })
        }
        _ => Ok((rows, missing)),
    }
}
