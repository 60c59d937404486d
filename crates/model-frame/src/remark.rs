use std::fmt;

use crate::names::listed;

/// Something about the columns of a model that its user should be told of.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum Remark {
    /// No column has the name that was `typed`, and only `column` nearly does.
    OtherName { typed: String, column: String },
    /// In `column`, these `marks` were taken as missing without being asked for, each so many times.
    MissingMarks { column: String, marks: Vec<(String, usize)> },
    /// These `levels` of `column` look like missing values.
    SuspectLevels { column: String, levels: Vec<String> },
    /// The numbers of `column` carry a sign, so that `cell` was read as `value`.
    Unit { column: String, cell: String, value: f64 },
    /// New rows have plain numbers in `column`, where the fit had percentages.
    NoPercentages { column: String },
    /// Two `spellings` in `column` are one number, and so one level.
    OneNumber { column: String, spellings: [String; 2] },
    /// The levels of `column` are dates. If they are `in_iso_form`, `as.numeric()` can count them.
    Dates { column: String, in_iso_form: bool },
    /// So many `rows` are left out, because their weight in `column` is 0.
    ZeroWeights { column: String, rows: usize },
    /// New rows have the `new` level in the grouping `column`, which looks like the fit's `known` one.
    NearLevel { column: String, new: String, known: String },
}

impl fmt::Display for Remark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OtherName { typed, column } => {
                write!(formatter, "took the column `{column}` for `{typed}`")
            }
            Self::MissingMarks { column, marks } => {
                let marks = Vec::from_iter(
                    marks.iter().map(|(mark, count)| format!("{count} of {mark:?}")),
                );
                write!(formatter, "the missing values of `{column}` include {}", marks.join(", "))
            }
            Self::SuspectLevels { column, levels } => {
                write!(
                    formatter,
                    "in `{column}`, what looks like a missing value has become a level: {}",
                    listed(levels)
                )
            }
            Self::Unit { column, cell, value } => {
                write!(formatter, "in `{column}`, {cell} is read as {value}")
            }
            Self::ZeroWeights { column, rows } => write!(
                formatter,
                "`{column}` is 0 in {rows} of the rows, which therefore do not count"
            ),
            Self::NearLevel { column, new, known } => write!(
                formatter,
                "in `{column}`, {new:?} looks like {known:?} but counts as a new level; if they are one, spell them the same"
            ),
            Self::NoPercentages { column } => {
                write!(
                    formatter,
                    "`{column}` has no % signs, unlike the data, so 60% must be written 0.6"
                )
            }
            Self::OneNumber { column, spellings: [first, second] } => {
                write!(formatter, "in `{column}`, {first:?} and {second:?} were read as one value")
            }
            Self::Dates { column, in_iso_form } => {
                let name = crate::formula::Expression::Column(column.clone());
                let condition =
                    if *in_iso_form { "" } else { "if they are written like 2024-03-09, " };
                write!(
                    formatter,
                    "each date in `{column}` is a category; {condition}as.numeric({name}) fits a trend in days"
                )
            }
        }
    }
}
