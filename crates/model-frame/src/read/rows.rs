//! Collects rows under their header, and checks that they fit it.

use std::collections::HashSet;

use super::records::Record;
use super::workbook::UNCALCULATED;
use super::{Notice, Separator};
use crate::number::Notation;
use crate::store::{Packed, Store};
use crate::{ReadError, Table, missing};

const SUMMARY_LABELS: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

pub(super) struct Rows<'a> {
    names: Vec<String>,
    store: Store,
    lines: Vec<u64>,
    /// The fields of the header, and of the first row.
    header_width: usize,
    width: usize,
    /// The first row's line, if the header seems to lack a name for row names.
    short_header: Option<u64>,
    /// The first row that is labelled as a summary.
    summary: Option<(u64, String)>,
    notation: Notation,
    /// The markers of missing values, and those of them that are numbers.
    markers: &'a [&'a str],
    codes: Vec<f64>,
}

impl<'a> Rows<'a> {
    /// It looks at the `first` row, but does not add it.
    pub(super) fn new(
        header: &Record<'_>,
        first: &Record<'_>,
        separator: Separator,
        notation: Notation,
        markers: &'a [&'a str],
    ) -> Self {
        let mut names: Vec<String> = header.fields.iter().map(|name| name.to_string()).collect();
        // R's write.table leaves out a name. But so does a stray comma, as in 1,5, seem to.
        let may_be_named =
            first.starts_with_quote || matches!(separator, Separator::Whitespace | Separator::Tab);
        let is_header_short = may_be_named && first.extent() == names.len() + 1;
        names.splice(..0, is_header_short.then(String::new));
        // Separators at the end of a line make no column.
        names.truncate(first.fields.len().max(header.extent() + usize::from(is_header_short)));
        Self {
            store: Store::new(vec![Packed::default(); names.len()]),
            names,
            lines: Vec::new(),
            header_width: header.fields.len(),
            width: first.fields.len(),
            short_header: is_header_short.then_some(first.line),
            summary: None,
            notation,
            codes: markers.iter().filter_map(|marker| marker.parse().ok()).collect(),
            markers,
        }
    }

    pub(super) fn add(&mut self, row: &Record<'_>) -> Result<(), ReadError> {
        let (found, columns) = (row.fields.len(), self.names.len());
        let lacks_a_named_field = self.names.iter().skip(found).any(|name| !name.is_empty());
        // A longer row whose last cell is empty may be a shifted one.
        if lacks_a_named_field || row.extent() > columns || found > self.width.max(columns) {
            let of_header = self.short_header_error().filter(|_| found == self.header_width);
            let (line, expected) = (row.line, self.header_width);
            return Err(of_header.unwrap_or(ReadError::RaggedRow { line, expected, found }));
        }
        for column in 0..columns {
            let cell = row.fields.get(column).map_or("", |field| field);
            let is_asked = self.is_missing(cell);
            let is_unasked = !is_asked && missing::is_never_a_value(cell);
            self.store.push(column, cell, is_asked || is_unasked);
            let packed = self.store.column_mut(column);
            if is_unasked {
                *packed.unasked_marks.entry(cell.to_owned()).or_default() += 1;
            } else if !is_asked {
                packed.has_marks |= missing::is_mark(cell);
                packed.uncalculated += usize::from(cell == UNCALCULATED);
            }
        }
        self.lines.push(row.line);
        let label = row.filled().next().unwrap_or_default().trim_end_matches(':');
        if SUMMARY_LABELS.iter().any(|it| it.eq_ignore_ascii_case(label)) {
            self.summary.get_or_insert((row.line, label.to_owned()));
        }
        Ok(())
    }

    /// Adds a row in which every value is missing.
    pub(super) fn add_empty(&mut self, line: u64) {
        (0..self.names.len()).for_each(|column| self.store.push(column, "", true));
        self.lines.push(line);
    }

    pub(super) fn count(&self) -> usize {
        self.lines.len()
    }

    pub(super) fn finish(mut self, mut notices: Vec<Notice>) -> Result<Table, ReadError> {
        if self.names.len() > 1 && self.names[0].is_empty() && self.starts_with_distinct_cells() {
            notices.push(Notice::RowNames);
            self.names.remove(0);
            self.store.remove_first();
        } else if let Some(error) = self.short_header_error() {
            return Err(error);
        }
        let last = self.summary.filter(|(line, _)| self.lines.last() == Some(line));
        notices.extend(last.map(|(line, label)| Notice::SummaryRow { line, label }));
        Ok(Table::new(self.names, self.store, self.lines, self.notation, notices))
    }

    fn is_missing(&self, cell: &str) -> bool {
        let is_code =
            || self.notation.read_cell(cell).is_some_and(|value| self.codes.contains(&value));
        self.markers.contains(&cell) || (!self.codes.is_empty() && is_code())
    }

    fn starts_with_distinct_cells(&self) -> bool {
        let (cells, mut seen) = (self.store.cells(0, 0..self.lines.len()), HashSet::new());
        cells.iter().all(|cell| !cell.is_empty() && seen.insert(cell))
    }

    fn short_header_error(&self) -> Option<ReadError> {
        let (expected, found) = (self.header_width, self.width);
        self.short_header.map(|line| ReadError::RaggedRow { line, expected, found })
    }
}
