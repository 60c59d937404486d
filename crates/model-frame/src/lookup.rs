//! Finds a column by its name, or what may have been meant by it.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

use crate::formula::is_plain_name;
use crate::names::{listed, nearest_name, shortened};
use crate::number::looks_numeric;
use crate::{FrameError, Remark, Table};

const SEARCHED_ROWS: usize = 30;

/// A sign that a table lacks a column only because its layout was misjudged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayoutDoubt {
    /// The name stands on this line, so the header may be there.
    HeaderLine(u64),
    /// The header was read as one column whose name holds another separator.
    Separator,
}

impl Table {
    /// Looks for a misjudged layout that would explain why no column is called `name`.
    pub fn layout_doubt(&self, name: &str) -> Option<LayoutDoubt> {
        let row_with_name = |column| {
            self.store.cells(column, 0..SEARCHED_ROWS).iter().position(|cell| cell == name)
        };
        if let Some((line, _)) =
            self.label_rows.iter().find(|(_, cells)| cells.iter().any(|cell| cell == name))
        {
            return Some(LayoutDoubt::HeaderLine(*line));
        } else if let Some(row) = (0..self.names.len()).filter_map(row_with_name).min() {
            return Some(LayoutDoubt::HeaderLine(self.lines[row]));
        }
        let is_unsplit =
            matches!(&self.names[..], [only] if only.contains([',', ';', '\t', '|', ':']));
        is_unsplit.then_some(LayoutDoubt::Separator)
    }

    pub(crate) fn find(&self, name: &str) -> Result<usize, FrameError> {
        match self.places.get(&name.nfc().collect::<String>()) {
            Some(&Some(place)) => Ok(place),
            Some(None) => Err(FrameError::DuplicateColumn { name: name.to_owned() }),
            None => self.place_of(name).ok_or_else(|| FrameError::UnknownColumn {
                name: name.to_owned(),
                hint: hint(self, name),
            }),
        }
    }

    /// For each of these names that stands for a column with another.
    pub(crate) fn other_names<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Vec<Remark> {
        let remark = |typed: &str| {
            let column = self.names[self.place_of(typed)?].clone();
            (!column.nfc().eq(typed.nfc()))
                .then(|| Remark::OtherName { typed: typed.to_owned(), column })
        };
        BTreeSet::from_iter(names).into_iter().filter_map(remark).collect()
    }
}

fn hint(table: &Table, name: &str) -> String {
    let names = table.column_names();
    match table.layout_doubt(name) {
        Some(LayoutDoubt::HeaderLine(line)) => {
            return format!("line {line} has that name, so it may be the header line");
        }
        Some(LayoutDoubt::Separator) => {
            return format!(
                "the header was read as the one column {:?}, so the separator may be wrong",
                shortened(&names[0])
            );
        }
        None => {}
    }
    if names.iter().all(|name| looks_numeric(name)) {
        return "the first line holds only numbers; add a line of column names above it".to_owned();
    }
    // Without backticks, `pre-treated` is read as pre less treated.
    let is_part_of = |other: &&String| {
        !is_plain_name(other)
            && other.split(|c: char| !c.is_alphanumeric() && c != '_').any(|part| part == name)
    };
    match names.iter().find(is_part_of).map(String::as_str).or_else(|| nearest_name(name, names)) {
        Some(nearest) if is_plain_name(nearest) => format!("did you mean `{nearest}`?"),
        Some(nearest) => {
            format!("did you mean `{nearest}`? That name needs its backticks in a formula")
        }
        None => format!("it has {}", listed(names)),
    }
}
