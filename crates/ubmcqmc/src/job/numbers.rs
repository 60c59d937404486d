//! A problem's numbers in a file: little-endian doubles, one list after another.

use std::fs::File;
use std::hash::Hasher;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use twox_hash::XxHash3_64;

use crate::problem::{Numbers, Problem};

pub fn checksum(numbers: &Numbers) -> String {
    let mut hasher = XxHash3_64::new();
    numbers.values().for_each(|value| hasher.write(&value.to_le_bytes()));
    format!("{:016x}", hasher.finish())
}

pub fn write(numbers: &Numbers, out: &mut dyn Write) -> io::Result<()> {
    numbers.values().try_for_each(|value| out.write_all(&value.to_le_bytes()))
}

/// None if the file is cut short or altered.
pub fn read(path: &Path, problem: &Problem, expected: &str) -> io::Result<Option<Numbers>> {
    let file = File::open(path)?;
    let new_rows = problem.new_rows.as_ref().map_or(0, |rows| rows.complete.len());
    let (rows, columns) = (problem.rows, problem.column_sds.len());
    if file.metadata()?.len() != 8 * ((rows + new_rows) * columns + rows) as u64 {
        return Ok(None);
    }
    let mut input = BufReader::new(file);
    let mut list = |length: usize| {
        let (mut values, mut bytes) = (vec![0.0; length], [0; 8]);
        for value in &mut values {
            input.read_exact(&mut bytes)?;
            *value = f64::from_le_bytes(bytes);
        }
        io::Result::Ok(values)
    };
    let numbers = Numbers {
        design: list(rows * columns)?,
        response: list(rows)?,
        new_design: list(new_rows * columns)?,
    };
    Ok((checksum(&numbers) == expected).then_some(numbers))
}
