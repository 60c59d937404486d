use crate::Remark;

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
}
