/// Why a formula could not be applied to a table.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// The formula names a column that the table lacks.
    #[error("the table has no column `{name}`; {hint}")]
    UnknownColumn {
        /// The name in the formula.
        name: String,
        /// What may have been meant.
        hint: String,
    },
    /// Several columns have a name that the formula uses.
    #[error("more than one column is named `{name}`; rename all but one")]
    DuplicateColumn {
        /// The name.
        name: String,
    },
    /// `.` would take in a column that has no name.
    #[error(
        "column {position} has no name, so `.` cannot use it; name it, remove it, or list the terms"
    )]
    UnnamedColumn {
        /// Its place in the header, from 1.
        position: usize,
    },
    /// A column that is mostly numbers has a cell that is not one.
    #[error(
        "column `{column}` holds numbers, but line {line} has {value:?}; write it as a plain number, leave it empty if it is missing, or use factor() if these are categories"
    )]
    NotANumber {
        /// The column.
        column: String,
        /// The cell's line.
        line: u64,
        /// The cell.
        value: String,
    },
    /// A column can be read with either decimal mark, and the rest of the table does not tell which.
    #[error(
        "column `{column}` has {value:?} on line {line}, where the mark may be a decimal one or separate thousands; say which the decimal mark is"
    )]
    AmbiguousNumber {
        /// The column.
        column: String,
        /// The cell's line.
        line: u64,
        /// The cell.
        value: String,
    },
    /// The baseline that a formula chooses is in no row used.
    #[error("`{term}` is {level:?} in no row used, so that cannot be its baseline; {hint}")]
    UnknownBaseline {
        /// The factor.
        term: String,
        /// The chosen level.
        level: String,
        /// The levels that it has.
        hint: String,
    },
    /// A new row has a level that the fitted rows lack.
    #[error("`{term}` is {level:?} on line {line}, a level that the fit has not seen; {hint}")]
    UnseenLevel {
        /// The factor.
        term: String,
        /// The level.
        level: String,
        /// The first line with it.
        line: u64,
        /// The levels of the fit.
        hint: String,
    },
    /// The formula's products expand to far more terms than a design may hold.
    #[error(
        "the formula expands to far more terms than the limit of 1,000 columns; use fewer products or a lower power"
    )]
    TooManyTerms,
    /// Arithmetic was asked of a text column.
    #[error(
        "column `{column}` holds text, so no arithmetic can be done on it; use it as a term of its own"
    )]
    TextInArithmetic {
        /// The column.
        column: String,
    },
    /// A column, or a term computed from columns, is NaN or infinite.
    #[error("`{term}` is {} on line {line}; correct or remove that row, or change the term", if .value.is_nan() { "not a number" } else { "infinite" })]
    NotFinite {
        /// The column or term.
        term: String,
        /// The first such line.
        line: u64,
        /// The value.
        value: f64,
    },
    /// Every row lacks a value that the formula needs.
    #[error("no row is complete; `{column}` is missing most often, so try leaving it out")]
    NoCompleteRows {
        /// The column with the most missing values.
        column: String,
    },
    /// A factor has one level in the rows used.
    #[error(
        "`{term}` is {level:?} in every row used, so it has no effect to estimate; leave it out"
    )]
    SingleLevel {
        /// The term.
        term: String,
        /// Its only level.
        level: String,
    },
    /// A text column differs in every row.
    #[error(
        "`{term}` is text that differs in every row, like a label or a date; leave it out, write it as numbers, or put a date like 2024-03-09 in as.numeric()"
    )]
    Identifier {
        /// The term.
        term: String,
    },
    /// A text response does not have exactly two values.
    #[error(
        "the response `{term}` is text with {levels} different values; it must be numbers, or exactly two words"
    )]
    ResponseLevels {
        /// The response.
        term: String,
        /// The number of different values.
        levels: usize,
    },
    /// The response is also a term.
    #[error("the response `{term}` is also on the right of `~`; remove it there")]
    ResponseAsTerm {
        /// The response.
        term: String,
    },
    /// The formula leaves nothing to estimate.
    #[error("the model has no intercept and no terms; add one")]
    NoColumns,
    /// The design would have more than 1,000 columns or 2²⁸ values.
    #[error(
        "with `{term}` the design has {rows} rows and {columns} columns, past the limit of 1,000 columns or 2^28 values; use fewer terms or levels"
    )]
    TooLarge {
        /// The term that passed the limit.
        term: String,
        /// The rows used.
        rows: usize,
        /// The columns so far.
        columns: usize,
    },
    /// A column cannot be scaled to a standard deviation of 1.
    #[error("`{column}` is constant, so it cannot be standardized; leave it out")]
    ConstantColumn {
        /// The design column, or the argument of `scale()`.
        column: String,
    },
    /// A workbook's formulas have no results stored with them.
    #[error(
        "{count} formulas of `{column}` were never calculated, so their zeros are not data; open the workbook in a spreadsheet, recalculate it and save it"
    )]
    Uncalculated {
        /// The column.
        column: String,
        /// The number of such formulas.
        count: usize,
    },
    /// A term cannot be computed from what its columns hold.
    #[error("`{term}` cannot be computed: {problem}")]
    InvalidTerm {
        /// The term, or the part of it that fails.
        term: String,
        /// The cause, and the next step.
        problem: String,
    },
}
