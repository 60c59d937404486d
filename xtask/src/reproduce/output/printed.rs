//! The paper's numbers. Only the report can read them.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde::de::DeserializeOwned;

use super::findings::{Row, Table};

pub(crate) struct Printed(BTreeMap<[String; 3], Entry>);

pub(crate) struct Entry {
    pub text: String,
    pub number: f64,
    /// How far rounding may have moved it.
    pub half_unit: f64,
    /// The name and the description of a known reason for it to differ from ours.
    pub cause: Option<(String, String)>,
}

impl Printed {
    pub fn load() -> Result<Self> {
        let causes: BTreeMap<String, String> = records(include_str!("../../../data/causes.csv"))?;
        let rows: Vec<[String; 5]> = records(include_str!("../../../data/printed.csv"))?;
        let mut entries = BTreeMap::new();
        for [table, row, column, text, cause] in rows {
            let description = causes.get(&cause).cloned();
            ensure!(cause.is_empty() || description.is_some(), "causes.csv lacks {cause}");
            let cause = description.map(|description| (cause, description));
            let entry = Entry { number: text.parse()?, half_unit: half_unit(&text)?, text, cause };
            ensure!(
                entries.insert([table, row, column], entry).is_none(),
                "printed.csv repeats a cell"
            );
        }
        Ok(Self(entries))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, table: &Table, row: &Row, column: &str) -> Option<&Entry> {
        self.find([&table.name, &row.label, column]).filter(|_| table.has_paper_sizes)
    }

    pub fn find(&self, key: [&str; 3]) -> Option<&Entry> {
        self.0.get(&key.map(String::from))
    }
}

fn records<T: DeserializeOwned, C: FromIterator<T>>(text: &str) -> Result<C> {
    let mut reader = csv::ReaderBuilder::new().comment(Some(b'#')).from_reader(text.as_bytes());
    Ok(reader.deserialize().collect::<Result<C, _>>()?)
}

fn half_unit(text: &str) -> Result<f64> {
    let (digits, exponent) = text.split_once('E').unwrap_or((text, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    Ok(0.5 * 10_f64.powi(exponent.parse::<i32>()? - decimals))
}

#[test]
fn rounding_is_read_from_the_digits() {
    for (text, expected) in [("6.43E-04", 5e-7), ("129", 0.5), ("-1.0", 0.05), ("9.00", 0.005)] {
        approx::assert_relative_eq!(half_unit(text).unwrap(), expected);
    }
}
