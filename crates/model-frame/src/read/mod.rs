//! From bytes to a table: decode, find the layout, split into rows.

mod comments;
mod decode;
mod dialect;
mod fence;
mod labels;
mod layout;
mod marks;
mod notice;
mod options;
mod records;
mod rows;
mod text;
mod workbook;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use self::comments::Comments;
pub(crate) use self::dialect::Dialect;
use self::labels::Labels;
use self::layout::Layout;
pub use self::marks::{DecimalMark, Separator};
pub use self::notice::Notice;
pub use self::options::ReadOptions;
use self::records::{Record, Records, line_breaks};
use self::rows::Rows;
use self::text::Text;
use crate::number::Notation;
use crate::table::MAX_BYTES;
use crate::{ReadError, Table};

/// The layout is judged from the first rows, so this many lines are read before it is.
const LAYOUT_LINES: u64 = 1000;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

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

    /// Reads `reader` to its end. What is compressed with gzip is unpacked first.
    ///
    /// # Errors
    /// It fails with any [`ReadError`].
    pub fn from_reader(mut reader: impl Read, options: &ReadOptions) -> Result<Self, ReadError> {
        let mut start = Vec::new();
        let length = reader.by_ref().take(GZIP_MAGIC.len() as u64).read_to_end(&mut start)?;
        // A terminal would be read again after its end.
        let rest = reader.take(if length < GZIP_MAGIC.len() { 0 } else { u64::MAX });
        let whole = start.as_slice().chain(rest);
        if start != GZIP_MAGIC {
            return read(whole, options);
        }
        read(MultiGzDecoder::new(whole), options).map_err(|error| match error {
            ReadError::Io(cause) if cause.raw_os_error().is_none() => {
                ReadError::DamagedGzip { reason: cause.to_string() }
            }
            other => other,
        })
    }
}

fn read(reader: impl Read, options: &ReadOptions) -> Result<Table, ReadError> {
    let mut text = Text::new(reader, options)?;
    let needed = options.header_line.unwrap_or(0).saturating_add(LAYOUT_LINES);
    while line_breaks(text.unsplit.as_bytes()) < needed && text.extend()? {}
    text.leave_fence()?;
    let given = if text.is_workbook { Some(Separator::Tab) } else { options.separator };
    let Layout { separator, header_line, has_title, width } =
        Layout::find(&text.unsplit, given, options);
    let notation = Notation::new(options.decimal_mark, (!text.is_workbook).then_some(separator));
    let markers =
        Vec::from_iter(options.missing.iter().chain(&options.also_missing).map(|it| it.trim()));

    let mut sample = layout::sample(Records::new(&text.unsplit, separator, header_line));
    sample.iter_mut().take(1).for_each(|header| header.rejoin_hash(separator, width));
    let Labels { rows: label_count, names, notice } =
        Labels::find(&sample, |cell| markers.contains(&cell), options);
    let mut comments = Comments::new(&sample, width, options);
    let (mut header, mut rows, mut label_rows) = (None, None, Vec::new());
    for_each_record(&mut text, separator, header_line, |record| {
        match &header {
            None => {
                let header = header.insert(record.to_owned());
                header.rejoin_hash(separator, width);
                names.iter().for_each(|names| {
                    header.fields = names.iter().cloned().map(Into::into).collect()
                });
            }
            Some(_) if label_rows.len() < label_count => {
                label_rows.push((record.line, record.filled().map(str::to_owned).collect()));
            }
            Some(_) if comments.skips(record) => {}
            Some(header) => {
                let new = || Rows::new(header, record, separator, notation.clone(), &markers);
                let rows = rows.get_or_insert_with(new);
                // Predictions are matched to new rows by position, so an empty one keeps its place.
                if options.dialect.is_some() {
                    (record.line - record.empty_above..record.line)
                        .for_each(|it| rows.add_empty(it));
                }
                rows.add(record)?;
            }
        }
        Ok(())
    })?;
    let (rows, mut notices) = (rows.ok_or(ReadError::Empty)?, text.notices);
    notices.extend(has_title.then_some(Notice::Title { header_line }).into_iter().chain(notice));
    notices.extend(comments.notices(rows.count()));
    let mut table = rows.finish(notices)?;
    table.label_rows = label_rows;
    table.settle_columns(&options.text);
    Ok(table)
}

fn for_each_record(
    text: &mut Text<impl Read>,
    separator: Separator,
    first_line: u64,
    mut visit: impl FnMut(&Record<'_>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let (mut unread, mut line) = Records::new(&text.unsplit, separator, first_line).place();
    text.unsplit.drain(..text.unsplit.len() - unread);
    loop {
        let (mut records, mut record) =
            (Records::resume(&text.unsplit, separator, line), Record::default());
        // A quote that is open at the end of a piece may close in the next.
        let ending = loop {
            (unread, line) = records.place();
            match records.read(&mut record) {
                Ok(true) => visit(&record)?,
                Ok(false) => break Ok(()),
                Err(error @ ReadError::UnclosedQuote { .. }) => break Err(error),
                Err(error) => return Err(error),
            }
        };
        text.unsplit.drain(..text.unsplit.len() - unread);
        if !text.extend()? {
            return ending;
        }
    }
}
