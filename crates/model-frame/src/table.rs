use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::number::{Notation, Unread};
use crate::{FrameError, Notice};

pub(crate) const MAX_BYTES: u64 = 1 << 31;

/// Named columns of text cells. A column gets a type only when a formula uses it.
///
/// The input is an xlsx workbook, or text with any [`Separator`](crate::Separator), encoding and
/// line ends. Padding, empty rows, a title above the header and R's row names are left out. It may
/// have up to 2 GiB, unpacked and decoded, and 100,000 columns.
#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) names: Vec<String>,
    /// By the composed form of a name. None if several columns have it.
    pub(crate) places: HashMap<String, Option<usize>>,
    pub(crate) columns: Vec<Cells>,
    /// Where each row starts in the file.
    pub(crate) lines: Vec<u64>,
    notation: Notation,
    notices: Vec<Notice>,
}

/// One column's cells, end to end in one string.
#[derive(Debug, Clone, Default)]
pub(crate) struct Cells {
    text: String,
    ends: Vec<u32>,
    is_missing: Vec<bool>,
    /// Whether the cells are categories whatever they look like.
    pub(crate) is_text: bool,
}

impl Cells {
    pub(crate) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len() as u32);
    }

    /// For a source that knows what is missing. Others call [`Self::mark_missing`] at the end.
    pub(crate) fn push_marked(&mut self, cell: &str, is_missing: bool) {
        self.push(cell);
        self.is_missing.push(is_missing);
    }

    pub(crate) fn mark_missing(&mut self, markers: &[String], notation: &Notation) {
        let codes: Vec<f64> =
            markers.iter().filter_map(|marker| marker.trim().parse().ok()).collect();
        let is_missing = |cell: &str| {
            markers.iter().any(|marker| marker.trim() == cell)
                || (!codes.is_empty()
                    && notation.read_cell(cell).is_some_and(|value| codes.contains(&value)))
        };
        self.is_missing = self.iter().map(is_missing).collect();
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.text.len()
    }

    /// With the missing ones.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.ends.len()).map(|row| self.text(row))
    }

    /// None if it is missing.
    pub(crate) fn get(&self, row: usize) -> Option<&str> {
        (!self.is_missing[row]).then(|| self.text(row))
    }

    pub(crate) fn is_missing(&self) -> &[bool] {
        &self.is_missing
    }

    fn present(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.ends.len()).filter_map(|row| self.get(row))
    }

    fn text(&self, row: usize) -> &str {
        let start = row.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start as usize..self.ends[row] as usize]
    }
}

impl Table {
    pub(crate) fn new(
        names: Vec<String>,
        columns: Vec<Cells>,
        lines: Vec<u64>,
        notation: Notation,
        notices: Vec<Notice>,
    ) -> Self {
        let mut places = HashMap::new();
        for (place, name) in names.iter().enumerate() {
            places.entry(name.nfc().collect()).and_modify(|it| *it = None).or_insert(Some(place));
        }
        Self { names, places, columns, lines, notation, notices }
    }

    /// Returns the names in the header.
    pub fn column_names(&self) -> &[String] {
        &self.names
    }

    /// Returns the number of rows under the header.
    pub fn row_count(&self) -> usize {
        self.lines.len()
    }

    /// Returns, for each row, its line in the file or its row in the sheet, from 1.
    pub fn lines(&self) -> &[u64] {
        &self.lines
    }

    /// Returns the guesses that reading took.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// `cells` are some of one column's.
    pub(crate) fn numbers(&self, cells: &[&str]) -> Result<Vec<f64>, Unread> {
        self.notation.read(cells, self.columns.iter().map(Cells::present))
    }

    /// The names that `.` can stand for. A nameless column is an error unless it is empty.
    pub(crate) fn named_columns(&self) -> Result<impl Iterator<Item = &str>, FrameError> {
        let has_values = |cells: &Cells| cells.present().any(|cell| !cell.is_empty());
        match self
            .names
            .iter()
            .zip(&self.columns)
            .position(|(name, cells)| name.is_empty() && has_values(cells))
        {
            Some(column) => Err(FrameError::UnnamedColumn { position: column + 1 }),
            None => Ok(self.names.iter().map(String::as_str).filter(|name| !name.is_empty())),
        }
    }
}
