//! Finds a text's separator and header from its first rows.

use std::collections::HashSet;

use super::records::{Record, Records};
use super::{ReadOptions, Separator};
use crate::names::folded;
use crate::number::looks_numeric;

const SAMPLE_ROWS: usize = 100;

#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    pub(super) separator: Separator,
    pub(super) header_line: u64,
    pub(super) has_title: bool,
    /// The number of fields in most rows.
    pub(super) width: usize,
}

/// How badly a separator fits. Fields compare in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Misfit {
    /// These two matter only for new rows.
    lacks_names: bool,
    differs_from_fit: bool,
    shape: Shape,
    /// The rows above the header and, weighing more, those that differ in length from the rest.
    odd_rows: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    Table,
    OneColumn,
    /// Numbers for a header, or fields that still end in another separator.
    Unlikely,
}

impl Layout {
    pub(super) fn find(text: &str, separator: Option<Separator>, options: &ReadOptions) -> Self {
        let header_line = options.header_line;
        let declared = declared_separator(text);
        let first_line = header_line.unwrap_or(1 + u64::from(declared.is_some()));
        let chosen = separator.or(declared);
        let candidates =
            Separator::ALL.into_iter().filter(|&it| chosen.is_none_or(|chosen| chosen == it));
        let fits = candidates.map(|separator| {
            let mut rows = sample(Records::new(text, separator, first_line));
            let width = commonest_width(&rows);
            rows.iter_mut().for_each(|row| row.rejoin_hash(separator, width));
            let header = match header_line {
                Some(_) => 0,
                None => named_header(&rows, width, options),
            };
            let header_line = rows.get(header).map_or(first_line, |row| row.line);
            let layout = Self { separator, header_line, has_title: header > 0, width };
            (misfit(&rows, header, layout, options), layout)
        });
        let fallback = Self {
            separator: Separator::Comma,
            header_line: first_line,
            has_title: false,
            width: 0,
        };
        fits.min_by(|a, b| a.0.cmp(&b.0)).map_or(fallback, |(_, layout)| layout)
    }
}

/// Excel reads a first line like `sep=;`.
fn declared_separator(text: &str) -> Option<Separator> {
    match text.trim_start_matches(['\u{feff}', '"']).strip_prefix("sep=")?.as_bytes() {
        [byte, b'\r' | b'\n' | b'"', ..] => Separator::ALL.into_iter().find(|it| it.is(*byte)),
        _ => None,
    }
}

/// It ends early at a row that cannot be read, and reading in earnest then reports that.
pub(super) fn sample(mut records: Records<'_>) -> Vec<Record<'_>> {
    let rows = std::iter::from_fn(|| {
        let mut record = Record::default();
        records.read(&mut record).is_ok_and(|is_row| is_row).then_some(record)
    });
    rows.take(SAMPLE_ROWS).collect()
}

/// Among equals, the greatest. Comments count only if they are all the rows under the first.
fn commonest_width(rows: &[Record<'_>]) -> usize {
    let has_plain = rows.iter().skip(1).any(|row| !row.is_commented());
    let widths =
        || rows.iter().filter(|row| !(has_plain && row.is_commented())).map(|row| row.fields.len());
    widths()
        .max_by_key(|&width| (widths().filter(|&other| other == width).count(), width))
        .unwrap_or(0)
}

fn is_textual(row: &Record<'_>) -> bool {
    let starts_with_number =
        |field: &&str| field.split_whitespace().next().is_some_and(looks_numeric);
    2 * row.filled().filter(starts_with_number).count() < row.filled().count()
}

/// R leaves out the name of the row names, so a header may be one field short.
fn spans(row: &Record<'_>, width: usize) -> bool {
    row.fields.len() + 1 >= width && row.extent() <= width
}

/// Whether it has the names that new rows need. False for a fit's own table.
pub(super) fn has_needed_names(row: &Record<'_>, options: &ReadOptions) -> bool {
    let bare = |name: &str| folded(name.trim_start_matches(['#', ' ']));
    let names = || HashSet::<String>::from_iter(row.filled().map(bare));
    options.dialect.is_some()
        && HashSet::from_iter(options.wanted_columns.iter().map(|it| bare(it))).is_subset(&names())
}

/// The header of new rows is known by its names, where its looks mislead.
fn named_header(rows: &[Record<'_>], width: usize, options: &ReadOptions) -> usize {
    let guess = find_header(rows, width);
    let is_header = |row: &Record<'_>| spans(row, width) && has_needed_names(row, options);
    match rows.get(guess) {
        Some(row) if !is_header(row) => rows.iter().position(is_header).unwrap_or(guess),
        _ => guess,
    }
}

/// The first row that names most columns. A spreadsheet pads a title to the full width.
fn find_header(rows: &[Record<'_>], width: usize) -> usize {
    let mut counts: Vec<usize> = rows.iter().map(|row| row.filled().count()).collect();
    counts.sort_unstable();
    let usual = counts.get(counts.len() * 3 / 4).copied().unwrap_or(0);
    let is_full = |row: &Record<'_>| {
        let unnamed = usize::from(row.fields[0].is_empty() && row.fields.len() == width);
        3 * (row.filled().count() + unnamed) > 2 * usual
    };
    let is_name_row = |row: &Record<'_>| spans(row, width) && is_textual(row);
    let Some(first) = rows.iter().position(|row| spans(row, width) && is_full(row)) else {
        return 0;
    };
    if is_name_row(&rows[first]) {
        return first + usize::from(is_title_by_chance(&rows[first..], width));
    }
    // That row is data, so the header is a sparse one above it, or else has numbers for names.
    let fallback = if rows[first].filled().all(looks_numeric) { 0 } else { first };
    rows[..first].iter().rposition(is_name_row).unwrap_or(fallback)
}

/// Whether the first row is a comment or one field short, above a full row of words, above numbers.
fn is_title_by_chance(rows: &[Record<'_>], width: usize) -> bool {
    let [first, next, below @ ..] = rows else { return false };
    let has_number = |row: &Record<'_>| row.filled().any(looks_numeric);
    (first.fields.len() < width || first.fields[0].starts_with('#'))
        && next.filled().count() == width
        && !has_number(next)
        && below.first().is_some_and(has_number)
}

fn misfit(rows: &[Record<'_>], header: usize, layout: Layout, options: &ReadOptions) -> Misfit {
    let Layout { separator, width, .. } = layout;
    let Some((names, data)) = rows[header..].split_first() else {
        // Not even the first row could be read, and the reason is worth more than one long column.
        return Misfit {
            lacks_names: true,
            differs_from_fit: true,
            shape: Shape::Table,
            odd_rows: usize::MAX,
        };
    };
    let is_that_of_fit = options.dialect.as_ref().map(|it| it.separator == Some(separator));
    // Under one name, labels of two words look like row names and values, which R would quote.
    let may_have_row_names = separator == Separator::Whitespace
        && (is_that_of_fit != Some(false) || data.iter().all(|row| row.starts_with_quote));
    let is_cut_badly = |row: &Record<'_>| {
        row.filled()
            .any(|field| field.ends_with([',', ';', '|']) || field.starts_with([',', ';', '|']))
    };
    let shape = if width == 1 {
        Shape::OneColumn
    } else if !spans(names, width)
        || (header > 0 && !is_textual(names))
        || (names.fields.len() == 1 && !may_have_row_names)
        || (is_cut_badly(names) && data.iter().all(is_cut_badly))
    {
        Shape::Unlikely
    } else {
        Shape::Table
    };
    // Blanks also split titles and values, so they must fit clearly better.
    let handicap = if separator == Separator::Whitespace { 3 } else { 0 };
    let ragged = data.iter().filter(|row| row.fields.len() != width && !row.is_commented()).count();
    let lacks_names = !has_needed_names(names, options);
    let is_split = shape != Shape::Unlikely
        && ragged == 0
        && !data.iter().all(|row| row.fields[0].starts_with('"'));
    let is_as_in_fit = is_that_of_fit == Some(true) && is_split;
    Misfit {
        lacks_names,
        differs_from_fit: lacks_names || options.wanted_columns.is_empty() || !is_as_in_fit,
        shape,
        odd_rows: header + 4 * ragged + handicap,
    }
}
