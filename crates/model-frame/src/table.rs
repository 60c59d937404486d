use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::number::{Notation, Unread};
use crate::store::{Cells, Store};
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
    pub(crate) store: Store,
    /// Where each row starts in the file.
    pub(crate) lines: Vec<u64>,
    notation: Notation,
    notices: Vec<Notice>,
}

impl Table {
    pub(crate) fn new(
        names: Vec<String>,
        store: Store,
        lines: Vec<u64>,
        notation: Notation,
        notices: Vec<Notice>,
    ) -> Self {
        let mut places = HashMap::new();
        for (place, name) in names.iter().enumerate() {
            places.entry(name.nfc().collect()).and_modify(|it| *it = None).or_insert(Some(place));
        }
        Self { names, places, store, lines, notation, notices }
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
    pub(crate) fn numbers(&self, cells: &Cells) -> Result<Vec<f64>, Unread> {
        self.notation.read(cells, || (0..self.names.len()).map(|column| self.store.present(column)))
    }

    /// The names that `.` can stand for. A nameless column is an error unless it is empty.
    pub(crate) fn named_columns(&self) -> Result<impl Iterator<Item = &str>, FrameError> {
        let has_values =
            |column: usize| self.store.present(column).iter().any(|cell| !cell.is_empty());
        match (0..self.names.len())
            .find(|&column| self.names[column].is_empty() && has_values(column))
        {
            Some(column) => Err(FrameError::UnnamedColumn { position: column + 1 }),
            None => Ok(self.names.iter().map(String::as_str).filter(|name| !name.is_empty())),
        }
    }
}
