//! A cell's value as the text that a reader of the sheet would expect.

use calamine::{Data, ExcelDateTime};

/// Stands for a formula that has no result yet. It looks like a number, so the layout is judged as if
/// it had one.
pub(crate) const UNCALCULATED: &str = "=\u{a0}0";

/// Text is quoted. `format` is the cell's number format, where that is known.
pub(super) fn as_field(value: &Data, format: Option<&str>, is_comma: bool) -> Option<String> {
    let quoted =
        |text: &str| format!("\"{} \"", text.replace('"', "\"\"").replace(['\r', '\n'], " "));
    let number =
        |value: f64| if is_comma { value.to_string().replace('.', ",") } else { value.to_string() };
    Some(match value {
        Data::Empty => return None,
        Data::Int(value) => value.to_string(),
        Data::Float(value) => number(*value),
        Data::Bool(value) => value.to_string().to_uppercase(),
        Data::String(text) => quoted(text),
        Data::DateTimeIso(text) => quoted(&text.trim_end_matches("T00:00:00").replace('T', " ")),
        Data::DurationIso(text) => iso_seconds(text).map_or_else(|| quoted(text), clock),
        Data::DateTime(time) => match format.map(symbols) {
            Some(symbols) if shows_a_number(&symbols) => number(time.as_f64()),
            symbols => date_or_clock(time, symbols.as_deref()),
        },
        Data::Error(error) => error.to_string(),
    })
}

/// A format's first section in lower case, without what is quoted, escaped or in brackets.
fn symbols(format: &str) -> String {
    let (mut chars, mut symbols) = (format.chars(), String::new());
    while let Some(symbol) = chars.next() {
        match symbol {
            ';' => break,
            '"' => _ = chars.find(|&c| c == '"'),
            '[' => _ = chars.find(|&c| c == ']'),
            '\\' | '_' | '*' => _ = chars.next(),
            _ => symbols.push(symbol.to_ascii_lowercase()),
        }
    }
    symbols
}

/// The parser takes any bare letter of a date for one, as in `0.00 EUR`. But the only digits that a
/// date or a time has are the fractions of a second.
fn shows_a_number(symbols: &str) -> bool {
    let before_fraction = symbols.split_once("s.0").map_or(symbols, |(before, _)| before);
    before_fraction.contains(['0', '#', '?']) || symbols.contains("general")
}

/// Both are stored as numbers of days.
fn date_or_clock(time: &ExcelDateTime, symbols: Option<&str>) -> String {
    let shows_no_day =
        symbols.is_some_and(|it| it.contains(['h', 's']) && !it.contains(['d', 'y']));
    // A timestamp may be formatted to show its time alone, and still has its date.
    let is_short = time.as_f64() < if shows_no_day { 366.0 } else { 1.0 };
    if time.is_duration() || is_short {
        return clock(86_400.0 * time.as_f64());
    }
    match time.to_ymd_hms_milli() {
        (year, month, day, 0, 0, 0, 0) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
    }
}

fn clock(seconds: f64) -> String {
    let (sign, total) =
        (if seconds < 0.0 { "-" } else { "" }, (1e3 * seconds.abs()).round() as u64);
    let start = format!("{sign}{:02}:{:02}", total / 3_600_000, total / 60_000 % 60);
    match (total / 1000 % 60, total % 1000) {
        (0, 0) => start,
        (whole, 0) => format!("{start}:{whole:02}"),
        (whole, thousandths) => format!("{start}:{whole:02}.{thousandths:03}"),
    }
}

/// Of a duration such as `PT06H30M00S`.
fn iso_seconds(text: &str) -> Option<f64> {
    let part = |part: &str| {
        let unit =
            [('H', 3600.0), ('M', 60.0), ('S', 1.0)].into_iter().find(|it| part.ends_with(it.0))?;
        Some(unit.1 * part[..part.len() - 1].parse::<f64>().ok()?)
    };
    text.strip_prefix("PT")?.split_inclusive(['H', 'M', 'S']).map(part).sum()
}
