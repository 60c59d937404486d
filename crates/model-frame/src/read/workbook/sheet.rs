//! The cells of one sheet.

use std::collections::{BTreeMap, HashSet};

use calamine::Dimensions;

use crate::names::folded;
use crate::table::MAX_BYTES;
use crate::{Notice, ReadError};

const LAST_ROW: u32 = 1 << 20;
const HEADER_ROWS: u32 = 100;
/// The most cells that merged ones may fill.
const MOST_FILLED: usize = 1 << 24;

#[derive(Debug, Default)]
pub(super) struct Sheet {
    /// Fields by their row and column.
    pub(super) cells: BTreeMap<(u32, u32), Box<str>>,
    pub(super) merged: Vec<Dimensions>,
    pub(super) hidden_rows: HashSet<u32>,
}

impl Sheet {
    pub(super) fn add(&mut self, position: (u32, u32), field: Option<String>) {
        self.cells.extend(field.map(|field| (position, field.into())));
    }

    /// Whether each name stands somewhere in the first rows.
    pub(super) fn has_names(&self, names: &[String]) -> bool {
        let top = self.cells.keys().next().map_or(0, |at| at.0);
        let cells = self.cells.range(..(top.saturating_add(HEADER_ROWS), 0));
        let texts: HashSet<String> =
            cells.map(|(_, text)| folded(text.trim_matches('"').trim())).collect();
        names.iter().all(|name| texts.contains(&folded(name)))
    }

    /// Only columns that hold something are written, so that a stray cell far away costs nothing.
    pub(super) fn into_text(mut self) -> Result<(String, Vec<Notice>), ReadError> {
        let count = self.fill_merged()?;
        let mut notices = Vec::from_iter((count > 0).then_some(Notice::MergedCells { count }));
        let count = self.hidden_rows.iter().filter(|&&row| self.row(row).next().is_some()).count();
        notices.extend((count > 0).then_some(Notice::HiddenRows { count }));

        let mut places: BTreeMap<u32, usize> = self.cells.keys().map(|at| (at.1, 0)).collect();
        places.values_mut().enumerate().for_each(|(place, value)| *value = place);
        let mut rows = Vec::from_iter(self.cells.keys().map(|at| at.0));
        rows.dedup();
        let (mut text, mut next_row) = (String::new(), 0);
        for row in rows {
            if row > LAST_ROW || text.len() as u64 > MAX_BYTES {
                return Err(ReadError::TooLarge);
            }
            let mut fields = vec![""; places.len()];
            self.row(row).for_each(|(column, cell)| fields[places[&column]] = cell);
            text.extend((next_row..row).map(|_| '\n'));
            text += &fields.join("\t");
            next_row = row;
        }
        Ok((text, notices))
    }

    fn row(&self, row: u32) -> impl Iterator<Item = (u32, &str)> + Clone {
        self.cells.range((row, 0)..=(row, u32::MAX)).map(|(at, text)| (at.1, &**text))
    }

    /// Copies each merged cell into its other rows, and returns how many there were. A cell that is
    /// alone in its row is a title or a footnote, and stays as it is.
    fn fill_merged(&mut self) -> Result<usize, ReadError> {
        let (mut filled, mut count) = (Vec::new(), 0);
        for &Dimensions { start, end } in &self.merged {
            let Some(text) = self.cells.get(&start).filter(|_| self.row(start.0).nth(1).is_some())
            else {
                continue;
            };
            let last_column =
                if self.heads_repeated_names(start, end) { end.1.min(1 << 14) } else { start.1 };
            let (before, rows) = (filled.len(), start.0..=end.0.min(LAST_ROW));
            let cells =
                rows.flat_map(|row| (start.1..=last_column).map(move |column| (row, column)));
            filled.extend(cells.skip(1).take(MOST_FILLED).map(|at| (at, start)));
            count += usize::from(filled.len() > before);
            if filled.len() >= MOST_FILLED
                || ((filled.len() - before) * text.len()) as u64 > MAX_BYTES
            {
                return Err(ReadError::TooLarge);
            }
        }
        for (at, start) in filled {
            self.cells.insert(at, self.cells[&start].clone());
        }
        Ok(count)
    }

    /// Whether the names under a merged cell recur in their row, so that only it tells them apart.
    fn heads_repeated_names(&self, start: (u32, u32), end: (u32, u32)) -> bool {
        let below = self.row(end.0.saturating_add(1)).filter(|(_, text)| text.starts_with('"'));
        let mut under = below.clone().filter(|(column, _)| (start.1..=end.1).contains(column));
        end.1 > start.1
            && under.any(|(_, name)| below.clone().filter(|it| it.1 == name).count() > 1)
    }
}
