//! A table as Python hands it over. It owns its values, so that a thread can read it without the interpreter.

use std::io::Cursor;

use ubmcqmc_fit::{Column, Data, ReadOptions};

pub(crate) enum Source {
    /// With its name for messages.
    File(String, Vec<u8>, Box<ReadOptions>),
    Columns(usize, Vec<(String, Cells)>),
}

/// Arrays are bytes in little-endian order.
pub(crate) enum Cells {
    /// Doubles, of which NaN is missing.
    Numbers(Vec<u8>),
    Integers(Vec<Option<i128>>),
    /// Levels, each row's place among them in 32 bits, and whether their order counts. Any other place is missing.
    Labels(Vec<String>, Vec<u8>, bool),
    /// Only its name matters, since the formula does not use it.
    Unused,
    /// With the error that a model gets if it uses them.
    Unreadable(String),
}

impl Source {
    pub(crate) fn into_data(self) -> Data<'static> {
        match self {
            Self::File(name, bytes, options) => {
                Data::stream(&name, Cursor::new(bytes)).with_options(*options)
            }
            Self::Columns(rows, all) => {
                Data::columns(all.into_iter().map(|(name, cells)| column(&name, cells, rows)))
            }
        }
    }
}

fn column(name: &str, cells: Cells, rows: usize) -> Column {
    match cells {
        Cells::Numbers(bytes) => {
            Column::numbers(name, bytes.as_chunks().0.iter().map(|&it| f64::from_le_bytes(it)))
        }
        Cells::Integers(values) => Column::integers(name, values),
        Cells::Labels(levels, bytes, is_ordered) => {
            let codes = bytes.as_chunks().0.iter().map(|&it| u32::from_le_bytes(it) as usize);
            match is_ordered {
                true => Column::categories(name, &levels, codes),
                false => Column::text(name, codes.map(|code| levels.get(code).map(String::as_str))),
            }
        }
        Cells::Unreadable(message) => Column::unreadable(name, rows, &message),
        Cells::Unused => Column::text(name, std::iter::repeat_n("", rows)),
    }
}
