//! A problem's numbers as bytes: little-endian doubles, one list after another.

use std::hash::Hasher;
use std::io::{self, BufReader, ErrorKind, Read, Write};

use twox_hash::XxHash3_64;

use crate::Problem;
use crate::problem::{Description, Numbers};

impl Problem {
    /// Writes the design, the response and the rows to predict, for
    /// [`Record::read_problem`](super::Record::read_problem).
    ///
    /// # Errors
    /// It fails only if `out` does.
    pub fn write_numbers(&self, out: &mut dyn Write) -> io::Result<()> {
        self.numbers.values().try_for_each(|value| out.write_all(&value.to_le_bytes()))
    }

    /// Tells whether `other` has the same columns, and the same numbers up to the last bits, in which
    /// two systems' logarithms may differ.
    pub fn has_data_of(&self, other: &Self) -> bool {
        let is_near = |(a, b): (f64, f64)| (a - b).abs() <= 4.0 * f64::EPSILON * a.abs();
        have_same_shape(&self.description, &other.description)
            && self.numbers.values().zip(other.numbers.values()).all(is_near)
    }
}

pub(super) fn have_same_shape(a: &Description, b: &Description) -> bool {
    (&a.parameters, a.rows, a.dropped_rows, &a.new_rows)
        == (&b.parameters, b.rows, b.dropped_rows, &b.new_rows)
}

pub(super) fn checksum(numbers: &Numbers) -> String {
    let mut hasher = XxHash3_64::new();
    numbers.values().for_each(|value| hasher.write(&value.to_le_bytes()));
    format!("{:016x}", hasher.finish())
}

/// None if there are too few bytes, or too many.
pub(super) fn read(input: impl Read, description: &Description) -> io::Result<Option<Numbers>> {
    let new_rows = description.new_rows.as_ref().map_or(0, |rows| rows.complete.len());
    let (rows, columns) = (description.rows, description.column_sds.len());
    let mut input = BufReader::new(input);
    let mut list = |length: usize| {
        let mut bytes = [0; 8];
        let value = |_| input.read_exact(&mut bytes).map(|()| f64::from_le_bytes(bytes));
        (0..length).map(value).collect::<io::Result<Vec<f64>>>()
    };
    let mut all = || {
        io::Result::Ok(Numbers {
            design: list(rows.saturating_mul(columns))?,
            response: list(rows)?,
            new_design: list(new_rows * columns)?,
        })
    };
    match all() {
        Ok(numbers) => Ok((input.read(&mut [0])? == 0).then_some(numbers)),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(None),
        Err(error) => Err(error),
    }
}
