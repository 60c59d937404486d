//! From bytes to rows of text.

use std::io::Read;

use crate::table::Cells;
use crate::{ReadError, Table};

const MAX_BYTES: u64 = 1 << 31;

/// How to read a table.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The cells that mean a missing value. By default the empty cell and `NA`.
    pub missing: Vec<String>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { missing: vec![String::new(), "NA".to_owned()] }
    }
}

pub(crate) fn read_csv(reader: impl Read, options: &ReadOptions) -> Result<Table, ReadError> {
    let text = read_text(reader)?;
    let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut table = Table {
        names: Vec::new(),
        columns: Vec::new(),
        lines: Vec::new(),
        missing: options.missing.clone(),
    };
    let (mut record, mut counted, mut line) = (csv::StringRecord::new(), 0, 1);
    while reader.read_record(&mut record).map_err(std::io::Error::from)? {
        // The reader's own line count is off after a blank line or a carriage return.
        let position = record.position().map_or(counted, |position| position.byte() as usize);
        let start = position
            + text.as_bytes()[position..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
        line += line_breaks(&text.as_bytes()[counted..start]);
        counted = start;

        let is_last = reader.position().byte() as usize >= text.len();
        let spans_lines = || record.iter().any(|field| field.contains(['\r', '\n']));
        if is_last && spans_lines() && text[start..].matches('"').count() % 2 == 1 {
            return Err(ReadError::UnclosedQuote { line });
        }
        if record.iter().all(|field| field.trim().is_empty()) {
            continue;
        }
        if table.names.is_empty() {
            table.names = record.iter().map(|name| name.trim().to_owned()).collect();
            table.columns = vec![Cells::default(); record.len()];
        } else if record.len() == table.names.len() {
            table
                .columns
                .iter_mut()
                .zip(&record)
                .for_each(|(cells, field)| cells.push(field.trim()));
            table.lines.push(line);
        } else {
            return Err(ReadError::RaggedRow {
                line,
                expected: table.names.len(),
                found: record.len(),
            });
        }
    }
    if table.lines.is_empty() { Err(ReadError::Empty) } else { Ok(table) }
}

fn read_text(reader: impl Read) -> Result<String, ReadError> {
    let mut bytes = Vec::new();
    if reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(ReadError::TooLarge);
    }
    let not_text = |before: &[u8]| ReadError::NotText { line: 1 + line_breaks(before) };
    // UTF-16 without a byte-order mark is valid UTF-8, but full of zeros.
    if let Some(zero) = bytes.iter().position(|&byte| byte == 0) {
        return Err(not_text(&bytes[..zero]));
    }
    String::from_utf8(bytes)
        .map_err(|error| not_text(&error.as_bytes()[..error.utf8_error().valid_up_to()]))
}

fn line_breaks(bytes: &[u8]) -> u64 {
    let ends_line = |&(at, &byte): &(usize, &u8)| {
        byte == b'\n' || (byte == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
    };
    bytes.iter().enumerate().filter(ends_line).count() as u64
}
