//! Writes a report to standard output, and as a page.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use ubmcqmc_fit::{Interval, Report};

use crate::arguments::{Format, OutputArguments};
use crate::failure::Failure;
use crate::progress;

#[derive(Debug, Clone)]
pub struct OutputOptions {
    pub format: Format,
    pub interval: Interval,
    pub page: Option<PathBuf>,
}

impl Default for OutputOptions {
    fn default() -> Self {
        Self { format: Format::Table, interval: Interval::USUAL, page: None }
    }
}

impl OutputOptions {
    /// With whatever the user gave in place of its own.
    pub fn overridden(self, given: &OutputArguments) -> Self {
        Self {
            format: given.format.unwrap_or(self.format),
            interval: given.interval.unwrap_or(self.interval),
            page: given.report.clone().or(self.page),
        }
    }

    /// Finds out before a run that its page can be written, and will replace nothing but a page.
    pub fn check(&self) -> Result<(), Failure> {
        let Some(path) = &self.page else { return Ok(()) };
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|it| it.is_file() && it.len() > 0) && !is_page(path) {
            return Err(Failure::refusal(format!(
                "--report would overwrite {}, which is no HTML file; choose a name that ends in .html",
                path.display()
            )));
        }
        // Opening a pipe would wait for its reader, and closing it would end what that reads.
        if existing.as_ref().is_none_or(|it| it.is_file() || it.is_dir()) {
            let opened = OpenOptions::new().append(true).create(true).open(path).map(drop);
            let is_new = existing.is_none() && !path.is_symlink();
            opened.and_then(|()| if is_new { fs::remove_file(path) } else { Ok(()) }).map_err(
                |error| {
                    Failure::refusal(format!(
                        "cannot write {}: {error}; give --report another path",
                        path.display()
                    ))
                },
            )?;
        }
        Ok(())
    }
}

fn is_page(path: &Path) -> bool {
    path.extension()
        .is_some_and(|it| it.eq_ignore_ascii_case("html") || it.eq_ignore_ascii_case("htm"))
}

/// Tries both places, so that one failure does not lose the result.
pub fn deliver(report: &Report, options: &OutputOptions, retry: &str) -> Result<(), Failure> {
    let failure = |what: &dyn std::fmt::Display, error: io::Error| {
        Failure::refusal(format!("cannot write {what}: {error}; send it elsewhere, and {retry}"))
    };
    let saved = options.page.as_ref().map_or(Ok(()), |path| {
        fs::write(path, report.to_html()).map_err(|error| failure(&path.display(), error))
    });
    let text = match options.format {
        Format::Table => report.to_string(),
        Format::Json => report.to_json(),
        Format::Csv => report.to_csv(),
    };
    let printed = print(text.as_bytes());
    printed.map_err(|error| failure(&"the result", error)).and(saved)
}

/// For text that is quick to make again.
pub fn print_text(text: &[u8]) -> Result<(), Failure> {
    print(text).map_err(|error| {
        Failure::refusal(format!("cannot write to standard output: {error}; send it elsewhere"))
    })
}

/// A closed pipe is no error.
fn print(text: &[u8]) -> io::Result<()> {
    progress::clear();
    let mut out = io::stdout().lock();
    match out.write_all(text).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}
