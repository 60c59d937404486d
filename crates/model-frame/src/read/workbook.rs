//! One sheet of an xlsx workbook, as tab-separated text whose lines are the sheet's rows.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::panic::catch_unwind;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::{DecimalMark, Notice, ReadOptions};
use crate::ReadError;
use crate::table::MAX_BYTES;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
/// Row, column and text.
type Cell = (u32, u32, Box<str>);

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) fn sheet_text(
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<(String, Option<Notice>), ReadError> {
    // The parser indexes by numbers from the file.
    catch_unwind(|| read(bytes, options))
        .unwrap_or_else(|_| Err(damaged("its contents contradict each other")))
}

fn damaged(reason: impl ToString) -> ReadError {
    ReadError::DamagedWorkbook { reason: reason.to_string() }
}

fn read(bytes: &[u8], options: &ReadOptions) -> Result<(String, Option<Notice>), ReadError> {
    let unpacked = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?.decompressed_size();
    if unpacked.is_some_and(|size| size > MAX_BYTES.into()) {
        return Err(ReadError::TooLarge);
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let is_comma = options.decimal_mark == Some(DecimalMark::Comma);
    if let Some(wanted) = &options.sheet {
        let names: Vec<String> = sheets.into_iter().map(|sheet| sheet.name).collect();
        let by_name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
        let by_place = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        return match by_name.or_else(by_place) {
            Some(name) => Ok((as_text(cells(&mut workbook, name, is_comma)?)?, None)),
            None => Err(ReadError::UnknownSheet { name: wanted.clone(), sheets: names }),
        };
    }
    sheets.retain(|sheet| sheet.visible == SheetVisible::Visible);
    for sheet in &sheets {
        let cells = cells(&mut workbook, &sheet.name, is_comma)?;
        if !cells.is_empty() {
            let notice = (sheets.len() > 1).then(|| Notice::Sheet { name: sheet.name.clone() });
            return Ok((as_text(cells)?, notice));
        }
    }
    Err(ReadError::Empty)
}

fn cells(workbook: &mut Workbook<'_>, sheet: &str, is_comma: bool) -> Result<Vec<Cell>, ReadError> {
    let (mut reader, mut cells) =
        (workbook.worksheet_cells_reader(sheet).map_err(damaged)?, Vec::new());
    let quoted =
        |text: &str| format!("\"{} \"", text.replace('"', "\"\"").replace(['\r', '\n'], " "));
    let number =
        |value: f64| if is_comma { value.to_string().replace('.', ",") } else { value.to_string() };
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let text = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Int(value) => value.to_string(),
            DataRef::Float(value) => number(*value),
            DataRef::Bool(value) => value.to_string().to_uppercase(),
            DataRef::SharedString(text) => quoted(text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                quoted(text)
            }
            // A date is stored as a number of days, which no reader of the sheet would expect.
            DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, second, _) => {
                    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
                }
            },
            DataRef::Error(error) => error.to_string(),
        };
        let (row, column) = cell.get_position();
        cells.push((row, column, text.into()));
    }
    Ok(cells)
}

/// Only columns that hold something are written, so that a stray cell far away costs nothing.
fn as_text(mut cells: Vec<Cell>) -> Result<String, ReadError> {
    const LAST_ROW: u32 = 1 << 20;
    cells.sort_by_key(|&(row, column, _)| (row, column));
    let mut places: BTreeMap<u32, usize> =
        cells.iter().map(|&(_, column, _)| (column, 0)).collect();
    places.values_mut().enumerate().for_each(|(place, value)| *value = place);
    let (mut text, mut next_row) = (String::new(), 0);
    for row in cells.chunk_by(|a, b| a.0 == b.0) {
        if row[0].0 > LAST_ROW || text.len() as u64 > MAX_BYTES {
            return Err(ReadError::TooLarge);
        }
        let mut fields = vec![""; places.len()];
        row.iter().for_each(|(_, column, cell)| fields[places[column]] = cell);
        text.extend((next_row..row[0].0).map(|_| '\n'));
        text += &fields.join("\t");
        next_row = row[0].0;
    }
    Ok(text)
}
