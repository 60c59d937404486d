use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::names::folded;
use crate::number::{Notation, Unread, looks_numeric};
use crate::store::{Cells, Store};
use crate::units::Unit;
use crate::{FrameError, Notice, missing};

pub(crate) const MAX_BYTES: u64 = 1 << 31;

/// Named columns of text cells. A column gets a type only when a formula uses it.
///
/// The input is a workbook (xlsx, xlsb, xls or ods), or text with any [`Separator`](crate::Separator), encoding and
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
    /// The line and the cells of each row that was skipped as labels.
    pub(crate) label_rows: Vec<(u64, Vec<String>)>,
    /// Those that a condition has left out, in order.
    pub(crate) excluded_rows: Vec<usize>,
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
        Self {
            names,
            places,
            store,
            lines,
            label_rows: Vec::new(),
            excluded_rows: Vec::new(),
            notation,
            notices,
        }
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

    /// Keeps the columns that are named as `text`, and takes marks like `.` among numbers as missing.
    pub(crate) fn settle_columns(&mut self, text: &[String]) {
        for name in text {
            match self.place_of(name) {
                Some(place) => self.store.column_mut(place).is_text = true,
                None => self.notices.push(Notice::NoTextColumn { name: name.clone() }),
            }
        }
        for column in 0..self.names.len() {
            let packed = self.store.column(column);
            if !packed.has_marks || packed.is_text {
                continue;
            }
            let cells = self.store.cells(column, 0..packed.rows);
            let present = cells
                .iter()
                .enumerate()
                .filter(|(row, _)| packed.missing_rows.binary_search(row).is_err());
            let (marks, values): (Vec<_>, Vec<_>) =
                present.partition(|(_, cell)| missing::is_mark(cell));
            if 2 * values.iter().filter(|(_, cell)| looks_numeric(cell)).count() > values.len() {
                let packed = self.store.column_mut(column);
                for (row, mark) in marks {
                    packed.missing_rows.push(row);
                    *packed.unasked_marks.entry(mark.to_owned()).or_default() += 1;
                }
                packed.missing_rows.sort_unstable();
            }
        }
    }

    /// The column with this name, or else the only one that differs from it in case, in a leading `#`,
    /// or in having a second row of the header joined to it.
    pub(crate) fn place_of(&self, name: &str) -> Option<usize> {
        if let Some(&place) = self.places.get(&name.nfc().collect::<String>()) {
            return place;
        }
        let (name, is_joined) = (folded(name), self.notices.contains(&Notice::JoinedHeader));
        let is_near = |&place: &usize| {
            let other = folded(&self.names[place]);
            let is_part =
                other.ends_with(&format!("_{name}")) || other.starts_with(&format!("{name}_"));
            other == name
                || (place == 0 && other.trim_start_matches(['#', ' ']) == name)
                || (is_joined && is_part)
        };
        let mut near = (0..self.names.len()).filter(is_near);
        near.next().filter(|_| near.next().is_none())
    }

    /// `cells` are some of one column's. They may share a percent sign or a currency.
    pub(crate) fn numbers(&self, cells: &Cells) -> Result<Vec<f64>, Unread> {
        self.plain_numbers(cells).or_else(|unread| {
            let unit = Unit::of(cells).ok_or(unread)?;
            let values = self.plain_numbers(&cells.map(|cell| unit.stripped(cell)))?;
            Ok(values.into_iter().map(|value| unit.scaled(value)).collect())
        })
    }

    pub(crate) fn plain_numbers(&self, cells: &Cells) -> Result<Vec<f64>, Unread> {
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
