//! Rows under the header that belong to it: labels, units, or the rest of the names.

use std::collections::HashSet;

use super::layout::has_needed_names;
use super::records::Record;
use super::{Notice, ReadOptions};
use crate::missing;
use crate::number::looks_numeric;

const MOST_ROWS: usize = 3;

#[derive(Debug, Default)]
pub(super) struct Labels {
    /// How many rows are no data.
    pub(super) rows: usize,
    /// If they complete the header's.
    pub(super) names: Option<Vec<String>>,
    pub(super) notice: Option<Notice>,
}

impl Labels {
    /// `sample` is the header and the first rows under it.
    pub(super) fn find(
        sample: &[Record<'_>],
        is_missing: impl Fn(&str) -> bool,
        options: &ReadOptions,
    ) -> Self {
        let Some((header, below)) = sample.split_first() else { return Self::default() };
        let is_rule = |row: &Record<'_>| {
            row.filled().all(|cell| cell.contains("--") && cell.trim_matches(['-', ':']).is_empty())
        };
        let rules = usize::from(below.first().is_some_and(is_rule));
        let below = &below[rules..];
        let is_value = |cell: &str| !is_missing(cell) && !missing::is_suspect(cell);
        let guess = (1..=MOST_ROWS.min(below.len() / 2))
            .find(|&count| are_labels(below.split_at(count), header.fields.len(), &is_value))
            .unwrap_or(0);
        let is_unclear = |count: usize| is_unclear(header, &below[..count]);
        // In new rows, words above numbers may be a slip, so only the fit's own labels are skipped.
        let (count, joins) = match &options.dialect {
            None => (guess, is_unclear(guess)),
            Some(dialect) => {
                let is_known = |row: &&Record<'_>| {
                    let mut known = dialect.label_rows.iter();
                    known.any(|labels| row.filled().all(|cell| labels.iter().any(|it| it == cell)))
                };
                match below.iter().take(dialect.label_rows.len()).take_while(is_known).count() {
                    0 if !has_needed_names(header, options) && is_unclear(guess) => (guess, true),
                    count => (count, count > 0 && dialect.has_joined_header),
                }
            }
        };
        let names = joins.then(|| joined_names(header, &below[..count]));
        let notice = match (count, &names) {
            (0, _) => None,
            (_, Some(_)) => Some(Notice::JoinedHeader),
            (count, None) => Some(Notice::LabelRows { count }),
        };
        Self { rows: rules + count, names, notice }
    }
}

fn cell<'a>(row: &'a Record<'_>, column: usize) -> &'a str {
    row.fields.get(column).map_or("", |field| field)
}

/// Labels have words above columns of numbers, and nothing that the data have. After the first such
/// row, one may leave those columns empty, as pandas does to name its index.
fn are_labels(
    (labels, data): (&[Record<'_>], &[Record<'_>]),
    width: usize,
    is_value: &impl Fn(&str) -> bool,
) -> bool {
    let data = || data.iter().filter(|row| !row.is_commented());
    let values =
        |column: usize| data().map(move |row| cell(row, column)).filter(|cell| is_value(cell));
    let is_numeric =
        |&column: &usize| values(column).next().is_some() && values(column).all(looks_numeric);
    let is_word = |text: &str| {
        !looks_numeric(text)
            && (!text.starts_with(|c: char| c.is_ascii_digit()) || text.contains(' '))
    };
    let numeric = Vec::from_iter((0..width).filter(is_numeric));
    let is_new =
        |row: &Record<'_>, column: usize| values(column).all(|value| value != cell(row, column));
    let is_label = |row: &Record<'_>| {
        !row.is_commented()
            && numeric.iter().all(|&column| is_word(cell(row, column)))
            && (0..width).all(|column| is_new(row, column))
    };
    let names_an_index = labels.len() == 1
        && data().next().is_some_and(|next| {
            cell(&labels[0], 0).is_empty()
                && !cell(next, 0).is_empty()
                && is_label_of_index(next, &numeric)
        });
    !names_an_index
        && numeric.iter().any(|&column| is_value(cell(&labels[0], column)))
        && labels.iter().all(is_label)
}

fn is_label_of_index(row: &Record<'_>, numeric: &[usize]) -> bool {
    numeric.iter().all(|&column| column >= row.extent())
}

/// Whether the labels tell apart some columns whose names are empty or repeated.
fn is_unclear(header: &Record<'_>, labels: &[Record<'_>]) -> bool {
    let mut seen = HashSet::new();
    header.fields.iter().enumerate().any(|(column, name)| {
        let is_repeated = !seen.insert(name);
        (name.is_empty() || is_repeated) && labels.iter().any(|row| !cell(row, column).is_empty())
    })
}

/// A name holds for the empty cells on its right.
fn joined_names(header: &Record<'_>, labels: &[Record<'_>]) -> Vec<String> {
    let mut above = "";
    let name = |column: usize| {
        if !cell(header, column).is_empty() || cell(&labels[0], column).is_empty() {
            above = cell(header, column);
        }
        let mut parts =
            Vec::from_iter([above].into_iter().chain(labels.iter().map(|row| cell(row, column))));
        parts.retain(|part| !part.is_empty());
        parts.dedup();
        parts.join("_")
    };
    (0..header.fields.len()).map(name).collect()
}
