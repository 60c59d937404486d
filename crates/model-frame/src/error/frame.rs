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
    #[error(
        "more than one column is named `{name}`, and a formula cannot tell columns of the same name apart; rename all but one"
    )]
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
        "column `{column}` holds numbers, but line {line} has {value:?}; write it as a plain number, or leave it empty if it is missing"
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
    #[error(
        "no row is complete; `{column}` is missing most often, so fill it in, or leave it out of the model"
    )]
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
    /// The formula has a part that only [`Frame::with_options`](crate::Frame::with_options) reads.
    #[error("this program does not support {part}; leave it out of the formula")]
    Unsupported {
        /// The part.
        part: &'static str,
    },
    /// A weight is negative, or above 10¹².
    #[error(
        "the weight `{column}` is {value} on line {line}; a weight says how many times its row counts, so make it a number from 0 to 1e12"
    )]
    InvalidWeight {
        /// The column of weights.
        column: String,
        /// The first such line.
        line: u64,
        /// The weight.
        value: f64,
    },
    /// Every complete row has the weight 0.
    #[error(
        "the weight `{column}` is 0 in every complete row, so nothing is left to fit; check that column"
    )]
    NoWeight {
        /// The column of weights.
        column: String,
    },
    /// An offset is NaN or infinite.
    #[error("the offset `{term}` is {} on line {line}; correct or remove that row", if *.value == f64::NEG_INFINITY { "minus infinity, as log(0) is," } else if .value.is_nan() { "not a number, as the log of a negative one is," } else { "infinite" })]
    InvalidOffset {
        /// What stands in `offset()`.
        term: String,
        /// The first such line.
        line: u64,
        /// The value.
        value: f64,
    },
    /// An ordered response is text, and no order was given.
    #[error(
        "the response `{term}` is text, which has no order of its own: {hint}; list the categories from the lowest to the highest"
    )]
    UnorderedResponse {
        /// The response.
        term: String,
        /// Its values.
        hint: String,
    },
    /// An ordered response has a value that is not among its categories.
    #[error(
        "the response `{term}` is {value:?} on line {line}, which is not among the categories {hint}; correct that cell, or list it"
    )]
    UnlistedCategory {
        /// The response.
        term: String,
        /// The value.
        value: String,
        /// The first line with it.
        line: u64,
        /// The categories.
        hint: String,
    },
    /// One of the categories of an ordered response is in no row used.
    #[error(
        "the response `{term}` is {level:?} in no row used, so the cut points around it cannot be estimated; leave that category out"
    )]
    AbsentCategory {
        /// The response.
        term: String,
        /// The category.
        level: String,
    },
    /// A category of an ordered response is listed twice.
    #[error("the category {level:?} is listed twice; give it once")]
    RepeatedCategory {
        /// The category.
        level: String,
    },
    /// A grouping has one level in the rows used.
    #[error(
        "the grouping `{grouping}` is {level:?} in every row used, so there are no groups to compare; leave its term out"
    )]
    SingleGroup {
        /// The grouping.
        grouping: String,
        /// Its only level.
        level: String,
    },
    /// Two group terms give the same grouping an effect of the same column.
    #[error(
        "the group terms give each level of `{grouping}` its own `{column}` twice; keep one. A term has an intercept unless it begins with 0, as in (0 + x | g)"
    )]
    RepeatedGroupTerm {
        /// The column.
        column: String,
        /// The grouping.
        grouping: String,
    },
    /// A column of a group term varies within no level.
    #[error(
        "`{column}` is constant within every level of `{grouping}`, so a level cannot have its own slope for it; use it outside the group term only. For one sd in each category of a factor f, write (0 + f || {grouping})"
    )]
    ConstantSlope {
        /// The column.
        column: String,
        /// The grouping.
        grouping: String,
    },
    /// A group term has no intercept and no columns.
    #[error(
        "a group term has nothing before its bar; write (1 | g) for an intercept in each group"
    )]
    EmptyGroupTerm,
    /// New rows seem to have another decimal mark than the fitted ones, and a cell can be read with either.
    #[error(
        "column `{column}` has {value:?} on line {line}, which this table and the data would read as different numbers; write this table with the separator and the decimal mark of the data"
    )]
    OtherNotation {
        /// The column.
        column: String,
        /// The cell's line.
        line: u64,
        /// The cell.
        value: String,
    },
    /// New rows in memory have a number where the fit had text, which spells that number in a way of its own.
    #[error(
        "column `{column}` is text in the data, so the number {number} on line {line} may or may not be the label {label:?}; give this column as text too"
    )]
    NumberForLabel {
        /// The column.
        column: String,
        /// The row, from 1.
        line: u64,
        /// The number.
        number: String,
        /// The fit's label.
        label: String,
    },
    /// The model uses a column that was made by [`Column::unreadable`](crate::Column::unreadable).
    #[error("{message}")]
    Unreadable {
        /// The column.
        column: String,
        /// What its maker said.
        message: String,
    },
}
