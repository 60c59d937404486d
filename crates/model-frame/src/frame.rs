use crate::evaluate::{Evaluator, Scalings};
use crate::formula::Terms;
use crate::recipe::Recipe;
use crate::selection::{Selection, Variable};
use crate::{Centring, Formula, FrameError, NewRows, Remark, Summary, Table, doubts, inspection};

/// A response and a design matrix, from the rows of a table that have every value the formula uses.
///
/// Columns come in the order of R's `model.matrix`. A text column becomes one 0/1 column for each
/// level but the first in byte order, named like `soil[sand]`. Without an intercept, the first
/// factor keeps all its levels, as does one in an interaction whose other part is no term.
#[derive(Debug, Clone)]
pub struct Frame {
    response_name: String,
    response: Vec<f64>,
    response_levels: Option<[String; 2]>,
    has_intercept: bool,
    recipe: Recipe,
    design: Vec<f64>,
    similar_levels: Vec<[String; 2]>,
    empty_cells: Vec<Vec<[String; 2]>>,
    uniform_levels: Vec<[String; 2]>,
    remarks: Vec<Remark>,
    lines: Vec<u64>,
    dropped_rows: usize,
    missing: Vec<(String, usize)>,
}

impl Frame {
    /// Applies `formula` to `table`.
    ///
    /// # Errors
    /// It fails with any [`FrameError`] but `UnseenLevel`.
    pub fn new(table: &Table, formula: &Formula) -> Result<Self, FrameError> {
        let terms = Terms::new(formula, table)?;
        let used = terms.used().map(|(_, variable)| variable).chain([&formula.response]);
        let selection = Selection::complete_in(table, used.flat_map(|it| it.columns()))?;

        let response_name = formula.response.name();
        let mut evaluator =
            Evaluator { selection: &selection, scalings: &mut Scalings::new(), is_fit: true };
        let (response, response_levels) = match evaluator.variable(&formula.response)? {
            Variable::Numbers(values) => (values, None),
            Variable::Factor(factor) => {
                let levels = <[String; 2]>::try_from(factor.levels).map_err(|levels| {
                    FrameError::ResponseLevels { term: response_name.clone(), levels: levels.len() }
                })?;
                (factor.codes.iter().map(|&code| code as f64).collect(), Some(levels))
            }
        };
        let (recipe, factors) = Recipe::learn(terms, formula.has_intercept, &selection)?;
        let mut remarks = table.other_names(formula.column_names());
        let used = [&formula.response].into_iter().chain(recipe.terms.used().map(|it| it.1));
        remarks.extend(
            inspection::of_columns(used, &selection)?
                .into_iter()
                .chain(inspection::of_dates(&recipe)),
        );
        Ok(Self {
            response_name,
            uniform_levels: doubts::uniform_levels(&recipe, &factors, &response),
            remarks,
            response,
            response_levels,
            has_intercept: formula.has_intercept,
            design: recipe.design(&factors, &selection)?,
            similar_levels: doubts::similar(&recipe),
            empty_cells: doubts::empty_cells(&recipe, &factors),
            recipe,
            lines: selection.rows.iter().map(|&row| table.lines[row]).collect(),
            dropped_rows: table.row_count() - selection.rows.len(),
            missing: selection.missing,
        })
    }

    /// Returns the design of another table's rows, with this frame's levels and scaling. That table
    /// needs no response.
    ///
    /// # Errors
    /// It fails with [`FrameError::UnseenLevel`], and those of a column that is absent or cannot be
    /// read.
    pub fn new_rows(&self, table: &Table) -> Result<NewRows, FrameError> {
        let used = self.recipe.terms.used().flat_map(|(_, variable)| variable.columns());
        let selection = Selection::complete_in(table, used)?;
        let design = self.recipe.design(&self.recipe.factors_of(&selection)?, &selection)?;
        let used = || self.recipe.terms.used().map(|(_, variable)| variable);
        let mut remarks = table.other_names(used().flat_map(|variable| variable.columns()));
        remarks.extend(inspection::of_columns(used(), &selection)?);
        // The fit has said these already.
        remarks.retain(|remark| {
            !matches!(remark, Remark::SuspectLevels { .. } | Remark::OneNumber { .. })
        });
        remarks.extend(inspection::of_lost_percentages(&self.remarks, &selection));
        Ok(NewRows { design, rows: selection.rows, missing: selection.missing, remarks })
    }

    /// Gives every design column but the intercept, 0/1 columns too, mean 0 and sd 1.
    ///
    /// # Errors
    /// It fails with [`FrameError::ConstantColumn`].
    pub fn standardized(mut self) -> Result<Self, FrameError> {
        let mut summaries = self.column_summaries();
        summaries[..self.has_intercept.into()].fill(Summary::IDENTITY);
        if let Some(column) = summaries.iter().position(|summary| summary.sd == 0.0) {
            return Err(FrameError::ConstantColumn {
                column: self.recipe.names.swap_remove(column),
            });
        }
        for (value, summary) in self.design.iter_mut().zip(summaries.iter().cycle()) {
            *value = summary.standardize(*value);
        }
        self.recipe.standardizations.push(summaries);
        Ok(self)
    }

    /// Returns the left side of the formula.
    pub fn response_name(&self) -> &str {
        &self.response_name
    }

    /// Returns the response in each row.
    pub fn response(&self) -> &[f64] {
        &self.response
    }

    /// Returns, for a response of two words, the one coded as 0 and the one coded as 1, in byte
    /// order unless the formula chooses a baseline.
    pub fn response_levels(&self) -> Option<&[String; 2]> {
        self.response_levels.as_ref()
    }

    /// Returns the response's mean and sd.
    pub fn response_summary(&self) -> Summary {
        Summary::of(&self.response)
    }

    /// Tells whether the first column is `(Intercept)`.
    pub fn has_intercept(&self) -> bool {
        self.has_intercept
    }

    /// Returns the names of the design's columns.
    pub fn column_names(&self) -> &[String] {
        &self.recipe.names
    }

    /// Returns the design matrix, one row after another.
    pub fn design(&self) -> &[f64] {
        &self.design
    }

    /// Gives up the design matrix, which saves a copy of it. The frame keeps its names and lines, but
    /// its design is empty from then on.
    pub fn take_design(&mut self) -> Vec<f64> {
        std::mem::take(&mut self.design)
    }

    /// Returns each design column's mean and sd.
    pub fn column_summaries(&self) -> Vec<Summary> {
        let width = self.recipe.names.len();
        let column = |index: usize| {
            self.design.iter().skip(index).step_by(width).copied().collect::<Vec<_>>()
        };
        (0..width).map(|index| Summary::of(&column(index))).collect()
    }

    /// Returns the columns in a form that does not depend on the predictors' origins.
    pub fn centring(&self) -> Centring {
        Centring::new(&self.recipe, &self.design)
    }

    /// Returns up to ten combinations of levels that an interaction has and no row does. Each lists
    /// its factors' names with their levels.
    pub fn empty_cells(&self) -> &[Vec<[String; 2]>] {
        &self.empty_cells
    }

    /// Returns pairs of levels, like `soil[Clay]` and `soil[clay]`, that may be one level typed two
    /// ways. They differ only in case, spacing, a final full stop or the width of their letters, and are
    /// kept apart.
    pub fn similar_levels(&self) -> &[[String; 2]] {
        &self.similar_levels
    }

    /// Returns each factor whose coefficients compare with a baseline, and that level.
    pub fn baselines(&self) -> Vec<[String; 2]> {
        self.recipe.baselines()
    }

    /// Returns each factor and level in whose rows a response of two values takes only one.
    pub fn uniform_levels(&self) -> &[[String; 2]] {
        &self.uniform_levels
    }

    /// Returns what the user should be told about the columns that were used.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// Returns, for each row, its line in the file.
    pub fn lines(&self) -> &[u64] {
        &self.lines
    }

    /// Returns the number of rows left out for a missing value.
    pub fn dropped_rows(&self) -> usize {
        self.dropped_rows
    }

    /// Returns each column that caused rows to be left out, with its number of missing values.
    pub fn missing(&self) -> &[(String, usize)] {
        &self.missing
    }
}
