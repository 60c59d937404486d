/// Why a table could not be read. Lines are counted from 1, as in an editor.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The file could not be opened or read.
    #[error("{0}; check the path")]
    Io(#[from] std::io::Error),
    /// The input is larger than 2 GiB.
    #[error("the file is larger than 2 GiB; keep only the columns that the model needs")]
    TooLarge,
    /// The bytes are not UTF-8 text.
    #[error("line {line} is not UTF-8 text; save the table as \"CSV UTF-8\"")]
    NotText {
        /// The first such line.
        line: u64,
    },
    /// There is no header, or nothing under it.
    #[error("there are no rows; the file needs a line of column names, then the data")]
    Empty,
    /// A row and the header differ in length.
    #[error(
        "line {line} has {found} fields but the header has {expected}; the first line must name the columns, commas must separate the fields, and a field with a comma needs quotes"
    )]
    RaggedRow {
        /// The row's line.
        line: u64,
        /// The fields of the header.
        expected: usize,
        /// The fields of the row.
        found: usize,
    },
    /// A quoted field runs to the end of the file.
    #[error("a quote on line {line} is never closed; close or remove it")]
    UnclosedQuote {
        /// The line where its row starts.
        line: u64,
    },
}

/// Why a formula could not be parsed. It prints the formula with a mark under the place.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{problem}\n  {formula}\n  {:>width$}", "^", width = (position + 1).min(10_000))]
pub struct FormulaError {
    pub(crate) problem: String,
    pub(crate) formula: String,
    pub(crate) position: usize,
}

impl FormulaError {
    /// The number of characters before the problem.
    pub fn position(&self) -> usize {
        self.position
    }
}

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
        "`{term}` is text that differs in every row, like a label or a date; leave it out, or write it as numbers"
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
        /// The design column.
        column: String,
    },
}
