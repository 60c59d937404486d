//! Text for people to read.

use std::io::Write;

use ubmcqmc_fit::printable;

/// Writes to standard error. If that is closed, there is nobody to tell.
pub fn say(label: &str, message: &str) {
    crate::progress::clear();
    let lines: Vec<String> = message.lines().map(printable).collect();
    let _ = writeln!(std::io::stderr(), "{label}: {}", lines.join("\n"));
}
