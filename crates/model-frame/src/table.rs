use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::read::read_csv;
use crate::{FrameError, ReadError, ReadOptions};

/// Named columns of text cells. A column gets a type only when a formula uses it.
///
/// The input is comma-separated UTF-8 with a header line. Spaces around a cell, blank lines and a
/// byte-order mark are ignored.
#[derive(Debug, Clone)]
pub struct Table {
    pub(crate) names: Vec<String>,
    pub(crate) columns: Vec<Cells>,
    /// Where each row starts in the file.
    pub(crate) lines: Vec<u64>,
    pub(crate) missing: Vec<String>,
}

/// One column's cells, end to end in one string.
#[derive(Debug, Clone, Default)]
pub(crate) struct Cells {
    text: String,
    ends: Vec<u32>,
}

impl Cells {
    pub(crate) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len() as u32);
    }

    fn get(&self, row: usize) -> &str {
        let start = row.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start as usize..self.ends[row] as usize]
    }
}

impl Table {
    /// Reads a file.
    ///
    /// # Errors
    /// Any [`ReadError`].
    pub fn from_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, ReadError> {
        Self::from_reader(File::open(path)?, options)
    }

    /// Reads `reader` to its end.
    ///
    /// # Errors
    /// Any [`ReadError`].
    pub fn from_reader(reader: impl Read, options: &ReadOptions) -> Result<Self, ReadError> {
        read_csv(reader, options)
    }

    /// The names in the header.
    pub fn column_names(&self) -> &[String] {
        &self.names
    }

    /// The number of rows under the header.
    pub fn row_count(&self) -> usize {
        self.lines.len()
    }

    /// A cell, or `None` if it is missing.
    pub(crate) fn cell(&self, column: usize, row: usize) -> Option<&str> {
        Some(self.columns[column].get(row))
            .filter(|cell| !self.missing.iter().any(|marker| marker == cell))
    }

    pub(crate) fn find(&self, name: &str) -> Result<usize, FrameError> {
        let mut matches = (0..self.names.len()).filter(|&column| self.names[column] == name);
        match (matches.next(), matches.next()) {
            (Some(column), None) => Ok(column),
            (Some(_), Some(_)) => Err(FrameError::DuplicateColumn { name: name.to_owned() }),
            (None, _) => {
                Err(FrameError::UnknownColumn { name: name.to_owned(), hint: self.hint(name) })
            }
        }
    }

    /// The names that `.` can stand for. A nameless column is an error unless it is empty.
    pub(crate) fn named_columns(&self) -> Result<impl Iterator<Item = &str>, FrameError> {
        let has_values = |column| (0..self.row_count()).any(|row| self.cell(column, row).is_some());
        match (0..self.names.len())
            .find(|&column| self.names[column].is_empty() && has_values(column))
        {
            Some(column) => Err(FrameError::UnnamedColumn { position: column + 1 }),
            None => Ok(self.names.iter().map(String::as_str).filter(|name| !name.is_empty())),
        }
    }

    fn hint(&self, name: &str) -> String {
        const LISTED: usize = 12;
        if matches!(&self.names[..], [only] if only.contains([';', '\t', '|', ' '])) {
            return "the header was read as one column, so save the table with commas between the fields".to_owned();
        }
        let likeness =
            |other: &str| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
        let nearest = self.names.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        match nearest.filter(|nearest| likeness(nearest) > 0.75) {
            Some(nearest) if crate::formula::is_plain_name(nearest) => {
                format!("did you mean `{nearest}`?")
            }
            Some(nearest) => {
                format!("did you mean `{nearest}`? That name needs its backticks in a formula")
            }
            None => {
                let more = if self.names.len() > LISTED { " and more" } else { "" };
                format!("it has {:?}{more}", &self.names[..self.names.len().min(LISTED)])
            }
        }
    }
}
