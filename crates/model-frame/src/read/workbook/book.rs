//! The four formats of workbooks, behind one interface.

use std::collections::HashSet;
use std::io::Cursor;

use calamine::{Data, Range, Reader, Sheets};

use super::archive::{self, damaged};
use super::markup::Markup;
use super::sheet::Sheet;
use super::values::{UNCALCULATED, as_field};
use crate::ReadError;

pub(super) const XLS_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) struct Book<'a> {
    bytes: &'a [u8],
    parser: Sheets<Cursor<&'a [u8]>>,
    is_comma: bool,
}

impl<'a> Book<'a> {
    pub(super) fn open(bytes: &'a [u8], is_comma: bool) -> Result<Self, ReadError> {
        let contents = Cursor::new(bytes);
        let parser = if bytes.starts_with(XLS_MAGIC) {
            let format = "an encrypted or damaged Office file";
            Sheets::Xls(Reader::new(contents).map_err(|_| ReadError::OtherFormat { format })?)
        } else {
            let archive = archive::open(bytes)?;
            match ["xl/workbook.bin", "content.xml"].map(|part| archive.index_for_name(part)) {
                [Some(_), _] => Sheets::Xlsb(Reader::new(contents).map_err(damaged)?),
                [_, Some(_)] => Sheets::Ods(Reader::new(contents).map_err(damaged)?),
                _ => Sheets::Xlsx(Reader::new(contents).map_err(damaged)?),
            }
        };
        Ok(Self { bytes, parser, is_comma })
    }

    pub(super) fn sheets(&self) -> Vec<calamine::Sheet> {
        self.parser.sheets_metadata().to_vec()
    }

    pub(super) fn sheet(&mut self, name: &str) -> Result<Sheet, ReadError> {
        let place = self.sheets().iter().position(|sheet| sheet.name == name).unwrap_or(0);
        let (mut sheet, is_comma) = (Sheet::default(), self.is_comma);
        match &mut self.parser {
            Sheets::Xlsx(book) => {
                let markup =
                    Markup::read(&mut archive::open(self.bytes)?, place).unwrap_or_default();
                let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
                    let format =
                        reader.styles().get(style).and_then(|it| it.number_format.as_ref());
                    let (value, format) =
                        (cell.get_value().clone().into(), format.map(|it| &*it.format_code));
                    sheet.add(cell.get_position(), as_field(&value, format, is_comma));
                }
                mark_uncalculated(&mut sheet, &markup.pending);
                (sheet.merged, sheet.hidden_rows) = (markup.merged, markup.hidden_rows);
            }
            Sheets::Xlsb(book) => {
                sheet.merged = book.merge_cells_by_sheet_name(name).map_err(damaged)?;
                let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = reader.next_cell().map_err(damaged)? {
                    sheet.add(
                        cell.get_position(),
                        as_field(&cell.get_value().clone().into(), None, is_comma),
                    );
                }
            }
            Sheets::Xls(book) => {
                sheet.merged = book.merge_cells_by_sheet_name(name).map_err(damaged)?;
                add_range(&mut sheet, &book.worksheet_range(name).map_err(damaged)?, is_comma);
            }
            Sheets::Ods(book) => {
                add_range(&mut sheet, &book.worksheet_range(name).map_err(damaged)?, is_comma)
            }
        }
        Ok(sheet)
    }
}

fn add_range(sheet: &mut Sheet, range: &Range<Data>, is_comma: bool) {
    let (top, left) = range.start().unwrap_or_default();
    for (row, column, value) in range.used_cells() {
        sheet.add((top + row as u32, left + column as u32), as_field(value, None, is_comma));
    }
}

/// A writer may have supplied the results, so a column counts only if all its formulas show 0 or nothing.
fn mark_uncalculated(sheet: &mut Sheet, pending: &HashSet<(u32, u32)>) {
    let has_result = |at: &&(u32, u32)| {
        sheet.cells.get(at).is_some_and(|text| !["0", "\" \""].contains(&&**text))
    };
    let calculated: HashSet<u32> = pending.iter().filter(has_result).map(|at| at.1).collect();
    for &at in pending.iter().filter(|at| !calculated.contains(&at.1)) {
        sheet.cells.insert(at, UNCALCULATED.into());
    }
}
