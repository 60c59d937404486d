//! One sheet of a workbook, as tab-separated text whose lines are the sheet's rows.

mod archive;
mod book;
mod markup;
mod sheet;
mod values;

use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{SheetType, SheetVisible};

use self::book::Book;
pub(super) use self::values::UNCALCULATED;
use super::{DecimalMark, Notice, ReadOptions};
use crate::ReadError;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(book::XLS_MAGIC)
}

pub(super) fn sheet_text(
    mut bytes: Vec<u8>,
    options: &ReadOptions,
) -> Result<(String, Vec<Notice>), ReadError> {
    archive::align_timestamps(&mut bytes);
    // The parser indexes by numbers from the file.
    catch_unwind(AssertUnwindSafe(|| read(&bytes, options)))
        .unwrap_or_else(|_| Err(archive::damaged("its contents contradict each other")))
}

fn read(bytes: &[u8], options: &ReadOptions) -> Result<(String, Vec<Notice>), ReadError> {
    let mut book = Book::open(bytes, options.decimal_mark == Some(DecimalMark::Comma))?;
    let mut sheets = book.sheets();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if let Some(wanted) = &options.sheet {
        let names: Vec<String> = sheets.into_iter().map(|sheet| sheet.name).collect();
        let by_name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
        let by_place = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        return match by_name.or_else(by_place) {
            Some(name) => book.sheet(name)?.into_text(),
            None => Err(ReadError::UnknownSheet { name: wanted.clone(), sheets: names }),
        };
    }
    sheets.retain(|sheet| sheet.visible == SheetVisible::Visible);
    let (mut first, mut fitting) = (None, Vec::new());
    for name in sheets.iter().map(|sheet| &sheet.name) {
        let sheet = book.sheet(name)?;
        let fits = sheet.has_names(&options.wanted_columns);
        if first.is_none() && !sheet.cells.is_empty() {
            first = Some((name, sheet));
            if fits {
                break;
            }
        } else if fits && !sheet.cells.is_empty() {
            fitting.push((name, sheet));
        }
    }
    let (name, sheet) =
        if fitting.len() == 1 { fitting.pop() } else { first }.ok_or(ReadError::Empty)?;
    let (text, mut notices) = sheet.into_text()?;
    notices.splice(..0, (sheets.len() > 1).then(|| Notice::Sheet { name: name.clone() }));
    Ok((text, notices))
}
