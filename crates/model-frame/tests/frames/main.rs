//! From a file to a design matrix, and what is refused on the way.

mod cells;
mod centring;
mod designs;
mod dialects;
mod formulas;
mod groups;
mod new_rows;
mod options;
mod reading;
mod spellings;
mod workbooks;

use model_frame::{Formula, Frame, FrameError, ReadError, ReadOptions, Table};
use proptest::test_runner::{Config, RngSeed};

const PLOTS: &str =
    "y,x,soil,dose,my note\n1,2,sand,10,a\n2,3,clay,9,b\n4,5,Loam,10,a\n8,4,sand,9,b\n";

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases, ..Config::default() }
}

fn table(text: impl AsRef<[u8]>) -> Result<Table, ReadError> {
    table_with(text, |_| {})
}

fn table_with(text: impl AsRef<[u8]>, set: impl Fn(&mut ReadOptions)) -> Result<Table, ReadError> {
    let mut options = ReadOptions::default();
    set(&mut options);
    Table::from_reader(text.as_ref(), &options)
}

fn frame(text: &str, formula: &str) -> Result<Frame, FrameError> {
    apply(&table(text).unwrap(), formula)
}

fn apply(table: &Table, formula: &str) -> Result<Frame, FrameError> {
    Frame::new(table, &Formula::parse(formula).unwrap())
}

/// All that a fit depends on.
fn contents(frame: &Frame) -> (Vec<String>, Vec<f64>, Vec<f64>) {
    (frame.column_names().to_vec(), frame.response().to_vec(), frame.design().to_vec())
}
