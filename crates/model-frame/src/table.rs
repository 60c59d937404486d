use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::names::folded;
use crate::number::{MARKS, Notation, Numerals, Unread, looks_numeric, only_mark, parse};
use crate::store::{Cells, Packed, Store};
use crate::units::Unit;
use crate::{DecimalMark, FrameError, Notice, missing};

pub(crate) const MAX_BYTES: u64 = 1 << 31;
/// So many rows tell the decimal mark of a table.
const TELLING_ROWS: usize = 1000;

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
    /// Whether a column can be found by a name that is nearly its own.
    takes_near_names: bool,
    pub(crate) notation: Notation,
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
            takes_near_names: true,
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
            let cells = self.store.present(column);
            let values = || cells.iter().filter(|cell| !missing::is_mark(cell));
            if 2 * values().filter(|cell| looks_numeric(cell)).count() > values().count() {
                self.settle_marks(column, true);
            }
        }
    }

    /// Takes a column's marks like `.` as missing, or else as values. Those that an option named stay missing.
    pub(crate) fn settle_marks(&mut self, column: usize, are_missing: bool) {
        let cells = self.store.cells(column, 0..self.row_count());
        let Packed { missing_rows, unasked_marks, .. } = self.store.column_mut(column);
        let is_settled = |cell: &str| missing::is_mark(cell) && unasked_marks.contains_key(cell);
        missing_rows.retain(|&row| !is_settled(cells.get(row)));
        unasked_marks.retain(|mark, _| !missing::is_mark(mark));
        let is_new = |row: &usize| {
            are_missing
                && missing::is_mark(cells.get(*row))
                && missing_rows.binary_search(row).is_err()
        };
        for row in Vec::from_iter((0..cells.len()).filter(is_new)) {
            missing_rows.push(row);
            *unasked_marks.entry(cells.get(row).to_owned()).or_default() += 1;
        }
        missing_rows.sort_unstable();
    }

    /// From now on, columns are found by these names alone.
    pub(crate) fn know_only(&mut self, places: HashMap<String, Option<usize>>) {
        self.places = places;
        self.takes_near_names = false;
    }

    /// The column with this name, or else the only one that differs from it in case, in a leading `#`,
    /// or in having a second row of the header joined to it.
    pub(crate) fn place_of(&self, name: &str) -> Option<usize> {
        if let Some(&place) = self.places.get(&name.nfc().collect::<String>()) {
            return place;
        }
        self.takes_near_names.then_some(())?;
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
            let unit =
                Unit::of(cells).or(cells.numerals.and_then(Numerals::currency)).ok_or(unread)?;
            let values = self.plain_numbers(&cells.map(|cell| unit.stripped(cell)))?;
            Ok(values.into_iter().map(|value| unit.scaled(value)).collect())
        })
    }

    pub(crate) fn plain_numbers(&self, cells: &Cells) -> Result<Vec<f64>, Unread> {
        self.notation.read(cells, || (0..self.names.len()).map(|column| self.store.present(column)))
    }

    /// The mark that gave these `values`, if it is a file's and they show it.
    pub(crate) fn mark_behind(&self, cells: &Cells, values: &[f64]) -> Option<DecimalMark> {
        (self.notation.separator.is_some() && (cells.contain('.') || cells.contain(',')))
            .then_some(())?;
        let unit = Unit::of(cells);
        cells.iter().zip(values).find_map(|(cell, &value)| {
            let gives_value = MARKS.map(|mark| match unit {
                Some(unit) => {
                    parse(&unit.stripped(cell), mark).map(|it| unit.scaled(it)) == Some(value)
                }
                None => parse(cell, mark) == Some(value),
            });
            (gives_value[0] != gives_value[1]).then(|| MARKS[usize::from(gives_value[1])])
        })
    }

    /// The mark of a file's columns, as far as their first rows show it.
    pub(crate) fn usual_mark(&self) -> Option<DecimalMark> {
        self.notation.is_open().then_some(())?;
        let first_cells =
            |column| self.store.cells(column, self.store.present_rows(column).take(TELLING_ROWS));
        only_mark((0..self.names.len()).map(first_cells))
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
