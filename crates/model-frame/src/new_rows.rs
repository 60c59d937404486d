use crate::{GroupRows, Remark};

/// Another table's rows in the columns of a [`Frame`](crate::Frame), from
/// [`Frame::new_rows`](crate::Frame::new_rows).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NewRows {
    /// The rows that have every predictor, one after another.
    pub design: Vec<f64>,
    /// The place of each in its table, from 0.
    pub rows: Vec<usize>,
    /// Each column that caused rows to be left out, with its number of missing values.
    pub missing: Vec<(String, usize)>,
    /// What the user should be told about their columns.
    pub remarks: Vec<Remark>,
    /// The sum of the offsets in each, if the formula has any.
    pub offsets: Option<Vec<f64>>,
    /// The trials of each, if the formula has `cbind()` and the table has the columns that give them. A row
    /// that lacks those values has 0.
    pub trials: Option<Vec<f64>>,
    /// The same for their [precisions](crate::Frame::precisions).
    pub precisions: Option<Vec<f64>>,
    /// Their levels and columns in each group term.
    pub groups: Vec<GroupRows>,
}
