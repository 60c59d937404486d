//! Printing for which a closed pipe is no error.

use std::io::{Write, stderr, stdout};
use std::process::ExitCode;

pub(crate) fn print(text: &str) {
    let _ = writeln!(stdout(), "{text}");
}

pub(crate) fn note(text: &str) {
    let _ = writeln!(stderr(), "{text}");
}

/// Prints an error with its causes.
pub fn fail(error: &anyhow::Error) -> ExitCode {
    note(&format!("error: {error:#}"));
    ExitCode::FAILURE
}

pub(crate) fn duration(seconds: f64) -> String {
    if seconds < 120.0 { format!("{seconds:.0} s") } else { format!("{:.0} min", seconds / 60.0) }
}
