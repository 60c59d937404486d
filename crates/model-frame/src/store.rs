//! A table's cells, packed so that a large table takes less memory than its file.
//!
//! A cell is its length and then its bytes. If it has only the characters of numbers, each takes half a
//! byte.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::number::Numerals;

const SYMBOLS: &[u8; 16] = b"0123456789.-eE+,";
/// Each byte's place among the symbols, or 16.
const CODES: [u8; 256] = {
    let (mut codes, mut place) = ([16; 256], 0);
    while place < SYMBOLS.len() {
        codes[SYMBOLS[place] as usize] = place as u8;
        place += 1;
    }
    codes
};
/// A column's cells move to the shared buffer once they take this many bytes.
const PIECE_BYTES: usize = 4096;

/// All columns share one buffer, since the allocator gives a large one back to the system when it is
/// freed, and may keep many smaller ones.
#[derive(Debug, Clone, Default)]
pub(crate) struct Store {
    shared: Vec<u8>,
    columns: Vec<Packed>,
}

/// One column.
#[derive(Debug, Clone, Default)]
pub(crate) struct Packed {
    /// Its earlier cells in the shared buffer, and then its latest ones.
    pieces: Vec<Range<usize>>,
    latest: Vec<u8>,
    pub(crate) rows: usize,
    /// In increasing order.
    pub(crate) missing_rows: Vec<usize>,
    /// Whether the cells are categories whatever they look like.
    pub(crate) is_text: bool,
    /// How they are written, if a fit has found this column to be numbers.
    pub(crate) numerals: Option<Numerals>,
    /// Whether they were numbers in memory, and so have no spelling of their own.
    pub(crate) are_values: bool,
    /// The order of its categories, if it is not that of their bytes.
    pub(crate) order: Vec<String>,
    /// The expressions that it is the product of, if it is a ready column of a design.
    pub(crate) parts: Option<Vec<String>>,
    /// Whether some cell that is not missing may be other than a plain number.
    pub(crate) has_words: bool,
    /// Whether some cell would be missing among numbers.
    pub(crate) has_marks: bool,
    /// The missing cells that no option named, with their counts.
    pub(crate) unasked_marks: BTreeMap<String, usize>,
    /// The number of formulas that have no result.
    pub(crate) uncalculated: usize,
    /// Why a model cannot use it, and what to do.
    pub(crate) flaw: Option<String>,
}

impl Packed {
    pub(crate) fn push(&mut self, cell: &str, is_missing: bool) {
        let bytes = cell.as_bytes();
        let is_halved = bytes.iter().all(|&byte| CODES[usize::from(byte)] < 16);
        let mut head = 2 * bytes.len() + usize::from(is_halved);
        while head >= 0x80 {
            self.latest.push(head as u8 | 0x80);
            head >>= 7;
        }
        self.latest.push(head as u8);
        if is_halved {
            let code = |byte: u8| CODES[usize::from(byte)];
            let (pairs, last) = bytes.as_chunks();
            self.latest.extend(pairs.iter().map(|&[low, high]| code(low) | code(high) << 4));
            self.latest.extend(last.iter().map(|&byte| code(byte)));
        } else {
            self.latest.extend_from_slice(bytes);
        }
        let has_only_digits = || {
            bytes.iter().skip(1).all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','))
                && !cell.starts_with(['e', 'E'])
        };
        let is_plain = is_halved
            && bytes.last().is_some_and(u8::is_ascii_digit)
            && (has_only_digits() || cell.parse::<f64>().is_ok());
        self.has_words |= !is_missing && !is_plain;
        self.missing_rows.extend(is_missing.then_some(self.rows));
        self.rows += 1;
    }
}

impl Store {
    pub(crate) fn new(columns: Vec<Packed>) -> Self {
        Self { shared: Vec::new(), columns }
    }

    pub(crate) fn push(&mut self, column: usize, cell: &str, is_missing: bool) {
        let column = &mut self.columns[column];
        column.push(cell, is_missing);
        if column.latest.len() >= PIECE_BYTES {
            column.pieces.push(self.shared.len()..self.shared.len() + column.latest.len());
            self.shared.append(&mut column.latest);
        }
    }

    pub(crate) fn remove_first(&mut self) {
        self.columns.remove(0);
    }

    pub(crate) fn column(&self, column: usize) -> &Packed {
        &self.columns[column]
    }

    pub(crate) fn column_mut(&mut self, column: usize) -> &mut Packed {
        &mut self.columns[column]
    }

    /// The cells of these rows, which must be in increasing order.
    pub(crate) fn cells(&self, column: usize, rows: impl IntoIterator<Item = usize>) -> Cells {
        let Packed { pieces, latest, numerals, .. } = &self.columns[column];
        let (mut text, mut ends, mut wanted) = (Vec::new(), Vec::new(), rows.into_iter());
        let (mut row, mut next) = (0, wanted.next());
        for mut unread in
            pieces.iter().map(|range| &self.shared[range.clone()]).chain([&latest[..]])
        {
            while next.is_some()
                && let Some((length, is_halved, bytes)) = take_cell(&mut unread)
            {
                if next == Some(row) {
                    let end = text.len() + length;
                    if is_halved {
                        let symbol = |code: u8| SYMBOLS[usize::from(code)];
                        text.extend(
                            bytes.iter().flat_map(|byte| [symbol(byte & 15), symbol(byte >> 4)]),
                        );
                        text.truncate(end);
                    } else {
                        text.extend_from_slice(bytes);
                    }
                    ends.push(end);
                    next = wanted.next();
                }
                row += 1;
            }
        }
        // Each cell was a whole string.
        Cells { text: String::from_utf8(text).unwrap_or_default(), ends, numerals: *numerals }
    }

    /// The rows whose cells are not missing.
    pub(crate) fn present_rows(&self, column: usize) -> impl Iterator<Item = usize> {
        let Packed { rows, missing_rows, .. } = &self.columns[column];
        (0..*rows).filter(|row| missing_rows.binary_search(row).is_err())
    }

    pub(crate) fn present(&self, column: usize) -> Cells {
        self.cells(column, self.present_rows(column))
    }
}

/// A cell's length, whether it is in half bytes, and its bytes.
fn take_cell<'a>(unread: &mut &'a [u8]) -> Option<(usize, bool, &'a [u8])> {
    let (mut head, mut shift) = (0, 0);
    loop {
        let byte = *unread.split_off_first()?;
        (head, shift) = (head | usize::from(byte & 0x7f) << shift, shift + 7);
        if byte < 0x80 {
            break;
        }
    }
    let (length, is_halved) = (head / 2, head % 2 == 1);
    Some((
        length,
        is_halved,
        unread.split_off(..if is_halved { length.div_ceil(2) } else { length })?,
    ))
}

/// Some cells of one column, unpacked end to end in one string.
#[derive(Debug)]
pub(crate) struct Cells {
    text: String,
    ends: Vec<usize>,
    /// Those of their column.
    pub(crate) numerals: Option<Numerals>,
}

impl Cells {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.text[start..self.ends[index]]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub(crate) fn map(&self, change: impl Fn(&str) -> String) -> Self {
        let mut text = String::new();
        let end = |cell| {
            text += &change(cell);
            text.len()
        };
        let ends = self.iter().map(end).collect();
        Self { text, ends, numerals: self.numerals }
    }

    /// Whether any cell has this character.
    pub(crate) fn contain(&self, character: char) -> bool {
        self.text.contains(character)
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, cases: 32, ..Default::default()
    })]

    #[test]
    fn cells_come_back_as_they_went_in(cells in proptest::collection::vec("[-0-9.,eE+]{0,90}|[a0é ]{0,90}", 0..400), step in 1..4_usize) {
        let mut store = Store::new(vec![Packed::default(); 2]);
        cells.iter().enumerate().for_each(|(at, cell)| store.push(at % 2, cell, false));
        let found = store.cells(0, (0..cells.len()).step_by(step));
        assert!(found.iter().eq(cells.iter().step_by(2 * step)));
    }
}
