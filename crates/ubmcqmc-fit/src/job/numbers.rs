//! A problem's numbers as bytes: little-endian doubles, one list after another.

use std::hash::Hasher;
use std::io::{self, BufReader, ErrorKind, Read, Write};

use twox_hash::XxHash3_64;

use crate::Problem;
use crate::problem::{Description, GroupRows, NewNumbers, Numbers};

impl Problem {
    /// Writes the rows of the data and those to predict, for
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
            && self.numbers.values().count() == other.numbers.values().count()
            && self.numbers.values().zip(other.numbers.values()).all(is_near)
    }
}

pub(super) fn have_same_shape(a: &Description, b: &Description) -> bool {
    a.model.groups.iter().map(|it| &it.levels).eq(b.model.groups.iter().map(|it| &it.levels))
        && (a.parameters.names(), a.rows, a.dropped_rows, &a.new_rows)
            == (b.parameters.names(), b.rows, b.dropped_rows, &b.new_rows)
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
    let (model, new_have_sizes) =
        (&description.model, description.new_rows.as_ref().is_some_and(|it| it.has_sizes));
    let mut all = || {
        let (design, response, new_design) =
            (list(rows.saturating_mul(columns))?, list(rows)?, list(new_rows * columns)?);
        let mut optional = |length: usize, is_there: bool| list(if is_there { length } else { 0 });
        let mut numbers = Numbers {
            design,
            response,
            sizes: optional(rows, model.has_sizes())?,
            weights: optional(rows, model.weights.is_some())?,
            offsets: optional(rows, model.has_offset)?,
            new: NewNumbers {
                design: new_design,
                offsets: optional(new_rows, model.has_offset)?,
                sizes: optional(new_rows, new_have_sizes)?,
                groups: Vec::new(),
            },
            groups: Vec::new(),
        };
        for (groups, rows) in [(&mut numbers.groups, rows), (&mut numbers.new.groups, new_rows)] {
            for group in model.groups.iter().filter(|_| rows > 0) {
                let levels = list(rows)?.into_iter().map(|level| level as u32).collect();
                groups.push(GroupRows {
                    levels,
                    design: list(rows.saturating_mul(group.terms.len()))?,
                });
            }
        }
        io::Result::Ok(numbers)
    };
    match all() {
        Ok(numbers) => Ok((input.read(&mut [0])? == 0).then_some(numbers)),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(None),
        Err(error) => Err(error),
    }
}
