//! From bytes to a table: decode, find the layout, split into rows.

mod decode;
mod layout;
mod notice;
mod options;
mod records;
mod workbook;

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use self::layout::Layout;
pub use self::notice::Notice;
pub use self::options::{DecimalMark, ReadOptions, Separator};
use self::records::{Record, Records};
use crate::number::Notation;
use crate::table::{Cells, MAX_BYTES};
use crate::{ReadError, Table};

const SUMMARY_LABELS: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

impl Table {
    /// Reads a file. Its contents tell its format, and its name does not matter.
    ///
    /// # Errors
    /// It fails with any [`ReadError`].
    pub fn from_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, ReadError> {
        let file = File::open(path)?;
        if file.metadata()?.len() > MAX_BYTES {
            return Err(ReadError::TooLarge);
        }
        Self::from_reader(file, options)
    }

    /// Reads `reader` to its end.
    ///
    /// # Errors
    /// It fails with any [`ReadError`].
    pub fn from_reader(reader: impl Read, options: &ReadOptions) -> Result<Self, ReadError> {
        read(reader, options)
    }
}

fn read(reader: impl Read, options: &ReadOptions) -> Result<Table, ReadError> {
    let (mut bytes, mut notices) = (Vec::new(), Vec::new());
    if reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(ReadError::TooLarge);
    }
    let is_workbook = workbook::is_workbook(&bytes);
    let (text, separator) = if is_workbook {
        let (text, notice) = workbook::sheet_text(&bytes, options)?;
        notices.extend(notice);
        (text, Some(Separator::Tab))
    } else if options.sheet.is_some() {
        return Err(ReadError::NotAWorkbook);
    } else {
        (decode::decode(bytes, options.encoding.as_deref(), &mut notices)?, options.separator)
    };
    if text.len() as u64 > MAX_BYTES {
        return Err(ReadError::TooLarge);
    }
    let layout = Layout::find(&text, separator, options.header_line);
    notices.extend(layout.has_title.then_some(Notice::Title { header_line: layout.header_line }));
    let (names, mut columns, lines) = split(&text, layout, &mut notices)?;
    let notation = Notation::new(options.decimal_mark, (!is_workbook).then_some(layout.separator));
    columns.iter_mut().for_each(|cells| cells.mark_missing(&options.missing, &notation));
    Ok(Table::new(names, columns, lines, notation, notices))
}

type Parts = (Vec<String>, Vec<Cells>, Vec<u64>);

fn split(text: &str, layout: Layout, notices: &mut Vec<Notice>) -> Result<Parts, ReadError> {
    let mut records = Records::new(text, layout.separator, layout.header_line);
    let (mut header, mut row) = (Record::default(), Record::default());
    if !(records.read(&mut header)? && records.read(&mut row)?) {
        return Err(ReadError::Empty);
    }
    let ragged = |row: &Record<'_>| ReadError::RaggedRow {
        line: row.line,
        expected: header.fields.len(),
        found: row.fields.len(),
    };
    let mut names: Vec<String> = header.fields.iter().map(|name| name.to_string()).collect();
    // R's write.table leaves out a name. But so does a stray comma, as in 1,5, seem to.
    let may_be_named = row.starts_with_quote
        || layout.separator == Separator::Whitespace
        || layout.separator == Separator::Tab;
    let is_header_short = may_be_named && row.extent() == names.len() + 1;
    let short_header = is_header_short.then(|| ragged(&row));
    names.splice(..0, is_header_short.then(String::new));
    // Separators at the end of a line make no column.
    names.truncate(row.fields.len().max(header.extent() + usize::from(is_header_short)));

    let (mut columns, mut lines) = (vec![Cells::default(); names.len()], Vec::new());
    let least = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let (width, mut summary) = (row.fields.len(), None);
    loop {
        // A longer row whose last cell is empty may be a shifted one.
        if row.fields.len() < least
            || row.extent() > names.len()
            || row.fields.len() > width.max(names.len())
        {
            return Err(short_header
                .filter(|_| row.fields.len() == header.fields.len())
                .unwrap_or(ragged(&row)));
        }
        for (index, cells) in columns.iter_mut().enumerate() {
            cells.push(row.fields.get(index).map_or("", |field| field));
        }
        lines.push(row.line);
        let label = row.filled().next().unwrap_or_default().trim_end_matches(':');
        if SUMMARY_LABELS.iter().any(|it| it.eq_ignore_ascii_case(label)) {
            summary.get_or_insert((row.line, label.to_owned()));
        }
        if !records.read(&mut row)? {
            break;
        }
    }

    let is_distinct = |cells: &Cells| {
        let mut seen = HashSet::new();
        cells.iter().all(|cell| !cell.is_empty() && seen.insert(cell))
    };
    if names.len() > 1 && names[0].is_empty() && is_distinct(&columns[0]) {
        notices.push(Notice::RowNames);
        names.remove(0);
        columns.remove(0);
    } else if let Some(error) = short_header {
        return Err(error);
    }
    let last = summary.filter(|(line, _)| lines.last() == Some(line));
    notices.extend(last.map(|(line, label)| Notice::SummaryRow { line, label }));
    Ok((names, columns, lines))
}
