//! A report as a table, JSON, CSV or a page.

mod analyses;
mod cells;
mod csv;
mod heading;
mod html;
mod priors;
mod table;

use std::fmt;

pub(crate) use self::csv::inert_in_spreadsheets;
pub(crate) use self::table::{parameters, wrapped_text, write_aligned};
use crate::{Draws, Report};

impl Report {
    /// Returns the report as indented JSON, at full precision.
    pub fn to_json(&self) -> String {
        // Only a map whose keys are not text could fail, and there is none.
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }

    /// Returns the parameters, and whatever else was asked for, as one CSV table, at full precision.
    pub fn to_csv(&self) -> String {
        // Only rows of unequal length could fail, since it is written to memory.
        csv::text(self).unwrap_or_default()
    }

    /// Returns a self-contained web page with the table and plots. It has no scripts.
    pub fn to_html(&self) -> String {
        html::page(self)
    }
}

impl Draws {
    /// Returns them as a CSV table. Its first column is `.draw`, which numbers the rows from 1.
    pub fn to_csv(&self) -> String {
        csv::draws(self).unwrap_or_default()
    }
}

/// The table rounds each number to match its error.
impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        table::write(self, formatter)
    }
}
