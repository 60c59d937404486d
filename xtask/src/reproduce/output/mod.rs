//! From the experiments' findings to files.

mod comparison;
mod csv_table;
mod findings;
mod markdown;
mod printed;
mod report;

pub(crate) use findings::{Findings, Table, Value};
#[cfg(test)]
pub(crate) use printed::Printed;
pub(crate) use report::Report;
