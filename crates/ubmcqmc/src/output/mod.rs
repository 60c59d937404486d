//! Writes a report to standard output, and as a page.

mod cells;
mod csv;
mod digits;
mod heading;
mod html;
mod table;

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use ubmcqmc_estimator::Posterior;

use crate::arguments::Format;
use crate::failure::Failure;
use crate::interval::Interval;
use crate::problem::Problem;
use crate::report::Report;

#[derive(Debug)]
pub struct OutputOptions {
    pub format: Format,
    pub interval: Interval,
    pub page: Option<PathBuf>,
}

impl OutputOptions {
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
pub fn deliver(
    report: &Report,
    problem: &Problem,
    posterior: &Posterior,
    options: &OutputOptions,
) -> Result<(), Failure> {
    let failure = |what: &dyn std::fmt::Display, error: io::Error| {
        let seed = report.plan.seed;
        Failure::refusal(format!(
            "cannot write {what}: {error}; send it elsewhere, and repeat the run with --seed {seed}"
        ))
    };
    let saved = options.page.as_ref().map_or(Ok(()), |path| {
        fs::write(path, html::page(report, problem, posterior))
            .map_err(|error| failure(&path.display(), error))
    });
    let printed = print(|out| match options.format {
        Format::Table => table::write(report, out),
        Format::Json => serde_json::to_writer_pretty(&mut *out, report)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out)),
        Format::Csv => csv::write(report, out),
    });
    printed.map_err(|error| failure(&"the result", error)).and(saved)
}

/// A closed pipe is no error.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}
