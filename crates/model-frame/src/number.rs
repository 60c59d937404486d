//! Numbers as people write them, with either decimal mark and with separated thousands.

use std::sync::OnceLock;

use crate::store::Cells;
use crate::units::Unit;
use crate::{DecimalMark, Separator};

const BLANK_GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// A cell's value, if it is a number with this mark.
pub(crate) fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    if (mark == DecimalMark::Point || !cell.contains('.'))
        && let Ok(value) = cell.parse()
    {
        return Some(value);
    }
    let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    let (whole, fraction) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let is_grouping = |c: char| c == grouping || BLANK_GROUPING.contains(&c);
    let whole = match whole.chars().find(|&c| is_grouping(c)) {
        Some(separator) => ungrouped(whole, separator)?,
        None => whole.to_owned(),
    };
    if whole.starts_with(['-', '+']) {
        return None;
    }
    let plain = if unsigned.contains(decimal) { format!("{whole}.{fraction}") } else { whole };
    let value: f64 = plain.replace('−', "-").parse().ok()?;
    Some(if cell.starts_with(['-', '−']) { -value } else { value })
}

/// Groups are of three digits, or of two before the last as in India.
fn ungrouped(whole: &str, separator: char) -> Option<String> {
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    let are_of =
        |size: usize| (1..=size).contains(&first.len()) && middle.iter().all(|it| it.len() == size);
    let is_regular = last.len() == 3 && (are_of(3) || (separator == ',' && are_of(2)));
    let digits = groups.concat();
    (is_regular && !digits.starts_with('0') && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then_some(digits)
}

/// Whether a person would read the cell as a number, such as `1,5`, `$20`, `12 %` or `(3)`.
pub(crate) fn looks_numeric(cell: &str) -> bool {
    let is_decoration = |c: char| c.is_whitespace() || ".,'’\"=%$€£¥()−<>~".contains(c);
    let bare: String = cell.chars().filter(|&c| !is_decoration(c)).collect();
    bare.contains(|c: char| c.is_ascii_digit()) && bare.trim_matches('-').parse::<f64>().is_ok()
}

/// Why cells are not read as numbers, with the first that shows it.
pub(crate) enum Unread {
    NotANumber(usize),
    /// Such as 1,234 or 1.234.
    Ambiguous(usize),
}

/// How the numbers of one column are written.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Numerals {
    /// None if nothing showed it.
    pub(crate) mark: Option<DecimalMark>,
    pub(crate) unit: Option<Unit>,
}

impl Numerals {
    /// It holds for cells without the sign too, which a percent sign does not.
    pub(crate) fn currency(self) -> Option<Unit> {
        self.unit.filter(|unit| !unit.is_percent())
    }
}

/// What is known of one table's decimal mark.
#[derive(Debug, Clone)]
pub(crate) struct Notation {
    pub(crate) chosen: Option<DecimalMark>,
    /// None for a workbook, and for columns in memory.
    pub(crate) separator: Option<Separator>,
    /// Whether some column can only have points, and whether some can only have commas.
    evidence: OnceLock<[bool; 2]>,
}

pub(crate) const MARKS: [DecimalMark; 2] = [DecimalMark::Point, DecimalMark::Comma];

impl Notation {
    pub(crate) fn new(chosen: Option<DecimalMark>, separator: Option<Separator>) -> Self {
        Self { chosen, separator, evidence: OnceLock::new() }
    }

    /// One cell by itself, with the likelier mark.
    pub(crate) fn read_cell(&self, cell: &str) -> Option<f64> {
        let is_comma = self.separator == Some(Separator::Semicolon) && cell.contains(',');
        match self.chosen.or(is_comma.then_some(DecimalMark::Comma)) {
            Some(mark) => parse(cell, mark),
            None => MARKS.into_iter().find_map(|mark| parse(cell, mark)),
        }
    }

    /// Reads one column. Where it leaves the mark open, the table's other `columns` settle it.
    pub(crate) fn read<Columns: Iterator<Item = Cells>>(
        &self,
        cells: &Cells,
        columns: impl Fn() -> Columns,
    ) -> Result<Vec<f64>, Unread> {
        let read = |mark| {
            let values: Vec<f64> = cells.iter().map_while(|cell| parse(cell, mark)).collect();
            if values.len() == cells.len() { Ok(values) } else { Err(values.len()) }
        };
        let has_mark = cells.contain('.') || cells.contain(',');
        let known = self.chosen.or(cells.numerals.and_then(|it| it.mark));
        if let Some(mark) = known.or((!has_mark).then_some(DecimalMark::Point)) {
            return read(mark).map_err(Unread::NotANumber);
        }
        let evidence = || *self.evidence.get_or_init(|| gather_evidence(columns()));
        match MARKS.map(read) {
            [Ok(points), Ok(commas)] => {
                let differs = |&at: &usize| points[at].to_bits() != commas[at].to_bits();
                let Some(at) = (0..cells.len()).find(differs) else { return Ok(points) };
                let is_plain = !cells.contain(',');
                match (evidence(), self.separator) {
                    ([true, false], _) => Ok(points),
                    ([_, false] | [true, _], None | Some(Separator::Comma)) if is_plain => {
                        Ok(points)
                    }
                    ([false, true], Some(separator))
                        if !is_plain || separator != Separator::Comma =>
                    {
                        Ok(commas)
                    }
                    ([false, false], separator)
                        if is_plain && separator != Some(Separator::Semicolon) =>
                    {
                        Ok(points)
                    }
                    _ => Err(Unread::Ambiguous(at)),
                }
            }
            [Ok(points), Err(_)] => Ok(points),
            // Beside columns with points, 1,5 is more likely a list or a slip.
            [Err(at), Ok(_)] if self.separator != Some(Separator::Semicolon) && evidence()[0] => {
                Err(Unread::NotANumber(at))
            }
            [Err(_), Ok(commas)] => Ok(commas),
            [Err(first), Err(second)] => Err(Unread::NotANumber(first.max(second))),
        }
    }

    /// Only the cells of a text file are as somebody wrote them.
    pub(crate) fn is_open(&self) -> bool {
        self.chosen.is_none() && self.separator.is_some()
    }

    /// The mark of `cells` in new rows, where the fit read a file with `learnt` and that `separator`. An error gives the first
    /// cell that the two files would read differently.
    pub(crate) fn mark_after(
        &self,
        cells: &Cells,
        (learnt, separator): (DecimalMark, Option<Separator>),
        columns: impl Iterator<Item = Cells>,
    ) -> Result<DecimalMark, usize> {
        let other =
            if learnt == DecimalMark::Point { DecimalMark::Comma } else { DecimalMark::Point };
        let readings = || cells.iter().map(|cell| (parse(cell, learnt), parse(cell, other)));
        if readings().any(|it| matches!(it, (Some(_), None))) {
            return Ok(learnt);
        }
        let needs_other = readings().any(|it| matches!(it, (None, Some(_))));
        let Some(at) = readings().position(|it| matches!(it, (Some(a), Some(b)) if a != b)) else {
            return Ok(if needs_other { other } else { learnt });
        };
        let shown = if needs_other { Some(other) } else { only_mark(columns) };
        let customary = match self.separator {
            Some(Separator::Comma) => DecimalMark::Point,
            Some(Separator::Semicolon) => DecimalMark::Comma,
            _ => learnt,
        };
        let is_same_dialect = self.separator == separator;
        match shown {
            Some(mark) if mark == learnt || !is_same_dialect => Ok(mark),
            None if is_same_dialect || customary == learnt => Ok(learnt),
            _ => Err(at),
        }
    }
}

/// The mark that some of the columns need, if none needs the other.
pub(crate) fn only_mark(columns: impl Iterator<Item = Cells>) -> Option<DecimalMark> {
    match gather_evidence(columns) {
        [true, false] => Some(DecimalMark::Point),
        [false, true] => Some(DecimalMark::Comma),
        _ => None,
    }
}

fn gather_evidence(columns: impl Iterator<Item = Cells>) -> [bool; 2] {
    columns.fold([false; 2], |[points, commas], cells| {
        let [point, comma] = MARKS.map(|mark| cells.iter().all(|cell| parse(cell, mark).is_some()));
        [points || (point && !comma), commas || (comma && !point)]
    })
}
