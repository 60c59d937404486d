//! Tables from values that a program already holds.

use std::fmt::Write;

use crate::number::Notation;
use crate::store::{Packed, Store};
use crate::{DecimalMark, ReadError, Table};

/// A named column of values in memory, for [`Table::from_columns`].
#[derive(Debug, Clone)]
pub struct Column {
    name: String,
    cells: Packed,
}

impl Column {
    /// Makes a column of numbers. Both `None` and NaN stand for a missing value.
    pub fn numbers(name: &str, values: impl IntoIterator<Item = impl Into<Option<f64>>>) -> Self {
        let mut cells = Packed::default();
        cells.are_values = true;
        let mut text = String::new();
        for value in values {
            let value = value.into().filter(|value| !value.is_nan());
            text.clear();
            // This is the shortest text that reads back as the same double.
            let _ = value.map(|value| write!(text, "{value:?}"));
            cells.push(&text, value.is_none());
        }
        Self { name: name.to_owned(), cells }
    }

    /// Makes a column of categories, even if they look like numbers. Only `None` is missing.
    pub fn text<'a>(
        name: &str,
        values: impl IntoIterator<Item = impl Into<Option<&'a str>>>,
    ) -> Self {
        let mut cells = Packed::default();
        cells.is_text = true;
        for value in values {
            let value = value.into();
            cells.push(value.unwrap_or_default(), value.is_none());
        }
        Self { name: name.to_owned(), cells }
    }

    /// Makes a column of categories that have an order of their own, so that the first which occurs is the baseline.
    /// Each of the `codes` is a place among the `levels`, and any other is missing.
    pub fn categories(
        name: &str,
        levels: &[String],
        codes: impl IntoIterator<Item = usize>,
    ) -> Self {
        let mut column =
            Self::text(name, codes.into_iter().map(|code| levels.get(code).map(String::as_str)));
        column.cells.order = levels.to_vec();
        column
    }

    /// Makes a column of whole numbers, which keep all their digits as labels. `None` is missing.
    pub fn integers(name: &str, values: impl IntoIterator<Item = Option<i128>>) -> Self {
        let mut cells = Packed::default();
        cells.are_values = true;
        values.into_iter().for_each(|value| {
            cells.push(&value.map(|it| it.to_string()).unwrap_or_default(), value.is_none())
        });
        Self { name: name.to_owned(), cells }
    }

    /// Says that this is a ready column of a design, from a term that is the product of these `parts`, such as `I(x^2)` and
    /// `soil`. The [centring](crate::Centring) then treats it as it would that term. With no parts, it stands in for the intercept.
    #[must_use]
    pub fn with_parts(mut self, parts: Vec<String>) -> Self {
        self.cells.parts = Some(parts);
        self
    }

    /// Stands for a column of so many `rows` that could not be converted. It does no harm unless a model uses it, which
    /// then fails with `message`.
    pub fn unreadable(name: &str, rows: usize, message: &str) -> Self {
        let mut column = Self::text(name, std::iter::repeat_n("", rows));
        column.cells.flaw = Some(message.to_owned());
        column
    }
}

impl Table {
    /// Makes a table of columns in memory. Where a message names a line, it means a row, from 1.
    ///
    /// # Errors
    /// It fails with [`ReadError::Empty`] and [`ReadError::UnevenColumns`].
    pub fn from_columns(columns: impl IntoIterator<Item = Column>) -> Result<Self, ReadError> {
        let (names, columns): (Vec<_>, Vec<_>) =
            columns.into_iter().map(|column| (column.name, column.cells)).unzip();
        let expected = columns.first().map_or(0, |cells| cells.rows);
        if let Some(odd) = columns.iter().position(|cells| cells.rows != expected) {
            let (column, found) = (names[odd].clone(), columns[odd].rows);
            return Err(ReadError::UnevenColumns { column, expected, found });
        } else if expected == 0 {
            return Err(ReadError::Empty);
        }
        let notation = Notation::new(Some(DecimalMark::Point), None);
        Ok(Self::new(
            names,
            Store::new(columns),
            (1..=expected as u64).collect(),
            notation,
            Vec::new(),
        ))
    }
}
