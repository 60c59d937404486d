mod varied;

pub use self::varied::Varied;
use crate::formula::{Expression, Terms};
use crate::groups::{GroupRecipe, GroupRequest};
use crate::offsets::Offsets;
use crate::precisions::Precisions;
use crate::recipe::Recipe;
use crate::response::Response;
use crate::schema::Schema;
use crate::selection::{Selection, Weights};
use crate::{
    Centring, Formula, FrameError, FrameOptions, GroupTerm, NewRows, ReadOptions, Remark, Summary,
    Table, doubts, inspection, respelling,
};

/// A response and a design matrix, from the rows of a table that have every value the formula uses.
///
/// Columns come in the order of R's `model.matrix`. A text column becomes one 0/1 column for each
/// level but the first in byte order, named like `soil[sand]`. Without an intercept, the first
/// factor keeps all its levels, as does one in an interaction whose other part is no term.
#[derive(Debug, Clone)]
pub struct Frame {
    response: Response,
    weights: Option<Vec<f64>>,
    precisions: Option<(Precisions, Vec<f64>)>,
    offset_terms: Offsets,
    offsets: Option<Vec<f64>>,
    schema: Schema,
    recipe: Recipe,
    design: Vec<f64>,
    group_recipes: Vec<GroupRecipe>,
    group_terms: Vec<GroupTerm>,
    similar_levels: Vec<[String; 2]>,
    empty_cells: Vec<Vec<[String; 2]>>,
    uniform_levels: Vec<[String; 2]>,
    constant_levels: Vec<([String; 2], f64)>,
    remarks: Vec<Remark>,
    lines: Vec<u64>,
    dropped_rows: usize,
    missing: Vec<(String, usize)>,
}

impl Frame {
    /// Applies `formula` to `table`.
    ///
    /// # Errors
    /// It fails with any [`FrameError`] but `UnseenLevel`. A formula with `cbind()`, `offset()` or a group term is
    /// refused, since a caller that knows nothing of those would fit another model.
    pub fn new(table: &Table, formula: &Formula) -> Result<Self, FrameError> {
        let unread = [
            (formula.failures.is_some(), "cbind()"),
            (!formula.offsets.is_empty(), "offset()"),
            (formula.has_group_terms(), "group terms such as (1 | g)"),
        ];
        match unread.into_iter().find(|(is_there, _)| *is_there) {
            Some((_, part)) => Err(FrameError::Unsupported { part }),
            None => Self::with_options(table, formula, &FrameOptions::default()),
        }
    }

    /// Applies a formula that may have `cbind()`, `offset()` and group terms. The caller must then use the
    /// [`failures`](Self::failures), the [`offsets`](Self::offsets) and the [`group_terms`](Self::group_terms).
    ///
    /// # Errors
    /// It fails with any [`FrameError`] but `UnseenLevel`.
    pub fn with_options(
        table: &Table,
        formula: &Formula,
        options: &FrameOptions,
    ) -> Result<Self, FrameError> {
        let weight_column = options.weights.as_deref();
        let weights = weight_column.map(|column| Weights::read(table, column)).transpose()?;
        let option_columns =
            Vec::from_iter(weight_column.into_iter().chain(options.precision_weights.as_deref()));
        let mut terms = Terms::new(formula, table, &option_columns)?;
        terms.has_intercept |= options.categories.is_some();
        if terms.terms.is_empty() && !terms.has_intercept && !formula.has_group_terms() {
            return Err(FrameError::NoColumns);
        }
        let precisions = Precisions::of(formula, options)?;
        let weight_term = weight_column.map(|column| Expression::Column(column.to_owned()));
        let precision_term = precisions.as_ref().map(|it| &it.expression);
        let others = || {
            formula.left_side().chain(&formula.offsets).chain(&weight_term).chain(precision_term)
        };
        let mut used: Vec<&str> = others().flat_map(Expression::columns).collect();
        used.extend(terms.used().flat_map(|(_, variable)| variable.columns()));
        let groups = GroupRequest::all(formula, table)?;
        used.extend(groups.iter().flat_map(GroupRequest::columns));
        let mut selection = Selection::weighted(table, used, weights.as_ref())?;

        let mut response = Response::new(formula, options.categories.as_deref(), &selection)?;
        if options.reads_shares
            && let Some((column, trials)) = weight_term.as_ref().zip(selection.weights())
            && response.take_as_shares(&formula.response, column, &trials)
        {
            selection = selection.unweighted();
        }
        let is_aggregated = options.has_counts
            || weights.is_some()
            || formula.failures.is_some()
            || precisions.is_some();
        let named = formula.column_names().into_iter().filter_map(|name| table.find(name).ok());
        let labels = Vec::from_iter(named.filter(|_| is_aggregated));
        let (recipe, factors) = Recipe::learn(terms, &labels, &selection)?;
        let (offset_terms, offsets) = Offsets::learn(&formula.offsets, &selection)?;

        let (group_recipes, group_terms) = GroupRecipe::learn(groups, &selection)?;
        let needed =
            predictors(&recipe, &offset_terms, &group_recipes).flat_map(Expression::columns);
        let mut optional = response.trial_columns();
        optional.extend(precision_term.into_iter().flat_map(Expression::columns));
        let schema = Schema::learn(&Vec::from_iter(needed), &optional, &selection)?;
        let mut similar_levels = doubts::similar(&recipe);
        for pair in group_recipes.iter().flat_map(GroupRecipe::similar_levels) {
            similar_levels.extend((!similar_levels.contains(&pair)).then_some(pair));
        }
        let mut remarks =
            table.other_names(formula.column_names().into_iter().chain(option_columns));
        remarks.extend(inspection::of_columns(
            others()
                .chain(recipe.terms.used().map(|it| it.1))
                .chain(group_recipes.iter().flat_map(GroupRecipe::variables)),
            &selection,
        )?);
        remarks.extend(inspection::of_dates(&recipe));
        let weightless = weight_column.filter(|_| selection.weightless > 0);
        remarks.extend(weightless.map(|column| Remark::ZeroWeights {
            column: column.to_owned(),
            rows: selection.weightless,
        }));
        let constant_levels = doubts::constant_levels(&recipe, &factors, &response);
        let uniform =
            if doubts::has_two_values(&response.values) { &constant_levels[..] } else { &[] };
        Ok(Self {
            uniform_levels: uniform.iter().map(|(level, _)| level.clone()).collect(),
            constant_levels,
            remarks,
            response,
            weights: selection.weights(),
            precisions: precisions
                .map(|it| it.values(&selection, true).map(|values| (it, values)))
                .transpose()?,
            offset_terms,
            offsets,
            schema,
            design: recipe.design(&factors, &selection)?,
            group_recipes,
            group_terms,
            similar_levels,
            empty_cells: doubts::empty_cells(&recipe, &factors),
            recipe,
            lines: selection.rows.iter().map(|&row| table.lines[row]).collect(),
            dropped_rows: table.row_count()
                - table.excluded_rows.len()
                - selection.rows.len()
                - selection.weightless,
            missing: selection.missing,
        })
    }

    /// Adds to `options` how this frame's file was laid out and encoded, which a few [new rows](Self::new_rows) may not show.
    pub fn options_for_new_rows(&self, options: ReadOptions) -> ReadOptions {
        self.schema.read_options(options)
    }

    /// Returns the design of another table's rows, with this frame's types of columns, decimal mark, levels and scaling. That
    /// table needs no response.
    ///
    /// # Errors
    /// It fails with [`FrameError::UnseenLevel`], and those of a column that is absent or cannot be
    /// read.
    pub fn new_rows(&self, table: &Table) -> Result<NewRows, FrameError> {
        let used = || predictors(&self.recipe, &self.offset_terms, &self.group_recipes);
        let (table, mut remarks) = self.schema.conform(table)?;
        let selection = Selection::complete_in(&table, used().flat_map(Expression::columns))?;
        let rows = self.rows_of(&selection)?;
        remarks.extend(inspection::of_columns(used(), &selection)?);
        // The fit has said these already.
        remarks.retain(|remark| {
            !matches!(remark, Remark::SuspectLevels { .. } | Remark::OneNumber { .. })
        });
        remarks.extend(inspection::of_lost_percentages(&self.remarks, &selection));
        for recipe in &self.group_recipes {
            let mut near = recipe.near_levels(&selection)?;
            near.retain(|remark| !remarks.contains(remark));
            remarks.extend(near);
        }
        let trials = self.response.trials_of(&selection)?;
        let precisions = match &self.precisions {
            Some((it, _)) => {
                selection.optional(it.expression.columns(), |rows| it.values(rows, false))?
            }
            None => None,
        };
        Ok(NewRows { precisions, trials, missing: selection.missing, remarks, ..rows })
    }

    /// All that a linear predictor needs.
    fn rows_of(&self, selection: &Selection<'_>) -> Result<NewRows, FrameError> {
        Ok(NewRows {
            design: self.recipe.design(&self.recipe.factors_of(selection)?, selection)?,
            offsets: self.offset_terms.in_new_rows(selection)?,
            groups: self
                .group_recipes
                .iter()
                .map(|it| it.rows_of(selection))
                .collect::<Result<_, _>>()?,
            rows: selection.rows.clone(),
            missing: Vec::new(),
            remarks: Vec::new(),
            trials: None,
            precisions: None,
        })
    }

    /// Rewrites the names of columns in `text`, such as `np.log(w) - C(k)[2]`, from any spelling that a formula takes to the
    /// one that this frame has.
    pub fn respelled(&self, text: &str) -> String {
        let fixed = self.recipe.columns.iter().map(|column| self.recipe.name_parts(column));
        let of_groups = self.group_recipes.iter().flat_map(GroupRecipe::name_parts);
        respelling::respelled(text, &Vec::from_iter(fixed.chain(of_groups)))
    }

    /// Gives every design column but the intercept, 0/1 columns too, sd 1. Beside an intercept it gives them mean 0 too, which
    /// would otherwise change the model. It does the same within each group term.
    ///
    /// # Errors
    /// It fails with [`FrameError::ConstantColumn`].
    pub fn standardized(mut self) -> Result<Self, FrameError> {
        let (columns, weights) = (0..self.recipe.names.len(), self.weights.as_deref());
        self.recipe.standardize(&mut self.design, columns, weights)?;
        for (recipe, term) in self.group_recipes.iter_mut().zip(&mut self.group_terms) {
            recipe.standardize(term, weights)?;
        }
        Ok(self)
    }

    /// Returns the left side of the formula, or the successes in its `cbind()`.
    pub fn response_name(&self) -> &str {
        &self.response.name
    }

    /// Returns the response in each row. An ordered category is given as its place, from 0.
    pub fn response(&self) -> &[f64] {
        &self.response.values
    }

    /// Returns the name and the values of the second part of a `cbind()`.
    pub fn failures(&self) -> Option<(&str, &[f64])> {
        self.response.failures.as_ref().map(|(name, values)| (name.as_str(), &values[..]))
    }

    /// Returns the categories of an ordered response, from the lowest. Any other response has none.
    pub fn categories(&self) -> &[String] {
        &self.response.categories
    }

    /// Returns each row's weight, if the options name a column of weights.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// Returns what each row's variance is divided by: its precision weight, or one over the square of its known sd.
    pub fn precisions(&self) -> Option<&[f64]> {
        self.precisions.as_ref().map(|(_, values)| &values[..])
    }

    /// Returns the sum of the offsets in each row, if the formula has any.
    pub fn offsets(&self) -> Option<&[f64]> {
        self.offsets.as_deref()
    }

    /// Returns the group terms, in the order of the formula.
    pub fn group_terms(&self) -> &[GroupTerm] {
        &self.group_terms
    }

    /// Returns, for a response of two words, the one coded as 0 and the one coded as 1, in byte
    /// order unless the formula chooses a baseline.
    pub fn response_levels(&self) -> Option<&[String; 2]> {
        self.response.levels.as_ref()
    }

    /// Returns the response's mean and sd.
    pub fn response_summary(&self) -> Summary {
        self.summary_of(self.response())
    }

    /// Returns the mean and sd of one value for each row, under the rows' weights.
    pub fn summary_of(&self, values: &[f64]) -> Summary {
        Summary::of(values, self.weights())
    }

    /// Tells whether the first column is `(Intercept)`.
    pub fn has_intercept(&self) -> bool {
        self.recipe.terms.has_intercept
    }

    /// Returns the names of the design's columns. Beside group terms, there may be none.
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
        (0..width).map(|index| self.summary_of(&column(index))).collect()
    }

    /// Returns the columns in a form that does not depend on the predictors' origins. A row counts once
    /// for each of its trials.
    pub fn centring(&self) -> Centring {
        let count = |row: usize| {
            self.weights().map_or(1.0, |all| all[row]) * self.response.trials(row).max(0.0)
        };
        let counts = self.failures().map(|_| Vec::from_iter((0..self.lines.len()).map(count)));
        let counts = counts.filter(|all| all.iter().any(|&count| count > 0.0));
        Centring::new(&self.recipe, &self.design, counts.as_deref().or(self.weights()))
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

    /// Returns each factor and level in whose rows the response has one value, with that value. With
    /// trials, it is the share of successes.
    pub fn constant_levels(&self) -> &[([String; 2], f64)] {
        &self.constant_levels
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

/// All that is computed for a new row.
fn predictors<'a>(
    recipe: &'a Recipe,
    offsets: &'a Offsets,
    groups: &'a [GroupRecipe],
) -> impl Iterator<Item = &'a Expression> {
    let fixed = recipe.terms.used().map(|(_, variable)| variable);
    fixed.chain(&offsets.terms).chain(groups.iter().flat_map(GroupRecipe::variables))
}
