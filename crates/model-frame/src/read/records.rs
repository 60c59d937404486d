//! Splits text into rows of fields.
//!
//! A CSV parser would not do: fields may be separated by runs of blanks, and quotes may be padded.

use std::borrow::Cow;

use super::Separator;
use crate::{ReadError, missing};

pub(super) const MAX_FIELDS: usize = 100_000;

#[derive(Debug, Clone, Default)]
pub(super) struct Record<'a> {
    pub(super) line: u64,
    /// Without their padding.
    pub(super) fields: Vec<Cow<'a, str>>,
    pub(super) starts_with_quote: bool,
    /// The empty rows just above it that have as many fields.
    pub(super) empty_above: u64,
}

impl Record<'_> {
    /// The fields that are not empty.
    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| &**field).filter(|field| !field.is_empty())
    }

    pub(super) fn is_commented(&self) -> bool {
        let is_marked =
            |first: &Cow<'_, str>| first.starts_with('#') && !missing::is_never_a_value(first);
        !self.starts_with_quote && self.fields.first().is_some_and(is_marked)
    }

    /// Blanks split the `#` off a header like `# y x`, which then has one field more than `width`.
    pub(super) fn rejoin_hash(&mut self, separator: Separator, width: usize) {
        if separator == Separator::Whitespace
            && self.fields.len() == width + 1
            && width > 0
            && self.fields[0] == "#"
        {
            self.fields.remove(0);
            self.fields[0] = format!("#{}", self.fields[0]).into();
        }
    }

    pub(super) fn to_owned(&self) -> Record<'static> {
        let fields = self.fields.iter().map(|field| field.to_string().into()).collect();
        Record { fields, ..*self }
    }

    /// The number of fields up to the last that is not empty.
    pub(super) fn extent(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Records<'a> {
    unread: &'a str,
    separator: Separator,
    line: u64,
}

impl<'a> Records<'a> {
    /// From `first_line` on, whatever quotes there are above it.
    pub(super) fn new(text: &'a str, separator: Separator, first_line: u64) -> Self {
        let mut records = Self { unread: text, separator, line: 1 };
        while records.line < first_line && !records.unread.is_empty() {
            records.skip(records.unread.find(['\r', '\n']).unwrap_or(records.unread.len()));
            records.end_field();
        }
        records
    }

    /// For text whose first line is `line` of the file.
    pub(super) fn resume(text: &'a str, separator: Separator, line: u64) -> Self {
        Self { unread: text, separator, line }
    }

    /// The bytes that are unread, and the line on which they start.
    pub(super) fn place(&self) -> (usize, u64) {
        (self.unread.len(), self.line)
    }

    /// Reads the next row that is not empty. False if there is none.
    pub(super) fn read(&mut self, record: &mut Record<'a>) -> Result<bool, ReadError> {
        let mut width_above = 0;
        record.empty_above = 0;
        while !self.unread.is_empty() {
            record.fields.clear();
            self.skip_padding();
            (record.line, record.starts_with_quote) = (self.line, self.unread.starts_with('"'));
            loop {
                if record.fields.len() == MAX_FIELDS {
                    return Err(ReadError::TooWide { line: record.line });
                }
                record.fields.push(self.field()?);
                if self.end_field() {
                    break;
                }
            }
            if std::mem::replace(&mut width_above, record.fields.len()) != record.fields.len() {
                record.empty_above = 0;
            }
            if record.extent() > 0 {
                return Ok(true);
            }
            record.empty_above += 1;
        }
        Ok(false)
    }

    fn skip(&mut self, bytes: usize) {
        self.unread = &self.unread[bytes..];
    }

    fn without_padding(&self, text: &'a str) -> &'a str {
        let is_tab_padding = self.separator != Separator::Tab;
        text.trim_start_matches(|c| {
            is_padding(c) && !matches!(c, '\r' | '\n') && (c != '\t' || is_tab_padding)
        })
    }

    fn skip_padding(&mut self) {
        self.unread = self.without_padding(self.unread);
    }

    fn is_field_end(&self, byte: u8) -> bool {
        byte == b'\n' || byte == b'\r' || self.separator.is(byte)
    }

    fn starts_with_field_end(&self, text: &'a str) -> bool {
        let text =
            if self.separator == Separator::Whitespace { text } else { self.without_padding(text) };
        text.bytes().next().is_none_or(|byte| self.is_field_end(byte))
    }

    /// Moves past what follows a field. True if that ended the row.
    fn end_field(&mut self) -> bool {
        self.skip_padding();
        let length = match self.unread.as_bytes() {
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            [b'\r' | b'\n', ..] => 1,
            _ => {
                self.skip(usize::from(self.separator != Separator::Whitespace));
                self.skip_padding();
                return false;
            }
        };
        self.skip(length);
        self.line += 1;
        true
    }

    fn field(&mut self) -> Result<Cow<'a, str>, ReadError> {
        if self.unread.starts_with('"')
            && let Some(field) = self.quoted_field()?
        {
            return Ok(field);
        }
        let length = self.unread.bytes().position(|byte| self.is_field_end(byte));
        let field = &self.unread[..length.unwrap_or(self.unread.len())];
        self.skip(field.len());
        Ok(field.trim_end_matches(is_padding).into())
    }

    /// A quote inside is doubled, or follows a backslash as R writes it. None if the quotes turn
    /// out to enclose only part of the field, as in `"5" tall`.
    fn quoted_field(&mut self) -> Result<Option<Cow<'a, str>>, ReadError> {
        let (inside, unclosed) = (&self.unread[1..], ReadError::UnclosedQuote { line: self.line });
        let (mut unescaped, mut start) = (String::new(), 0);
        while let Some(quote) = inside[start..].find('"').map(|at| start + at) {
            let (part, after) = (&inside[start..quote], &inside[quote + 1..]);
            let closes = self.starts_with_field_end(after);
            let is_escaped = part.ends_with('\\')
                && match after.strip_prefix('"') {
                    Some(rest) => self.starts_with_field_end(rest),
                    None => !closes || self.separator == Separator::Whitespace,
                };
            if is_escaped || after.starts_with('"') {
                unescaped.extend([&part[..part.len() - usize::from(is_escaped)], "\""]);
                start = quote + 2 - usize::from(is_escaped);
                continue;
            }
            let lines = line_breaks(&inside.as_bytes()[..quote]);
            if !closes {
                return if lines == 0 { Ok(None) } else { Err(unclosed) };
            }
            (self.unread, self.line) = (after, self.line + lines);
            return Ok(Some(match start {
                0 => part.trim_matches(is_padding).into(),
                _ => (unescaped + part).trim_matches(is_padding).to_owned().into(),
            }));
        }
        Err(unclosed)
    }
}

/// With the zero-width space and the byte-order mark, which no editor shows.
fn is_padding(c: char) -> bool {
    c.is_whitespace() || c == '\u{200b}' || c == '\u{feff}'
}

pub(super) fn line_breaks(bytes: &[u8]) -> u64 {
    if !bytes.contains(&b'\r') {
        return bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
    }
    let ends_line = |&(at, &byte): &(usize, &u8)| {
        byte == b'\n' || (byte == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
    };
    bytes.iter().enumerate().filter(ends_line).count() as u64
}
