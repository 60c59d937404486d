//! Writes a report to standard output, and its page and its draws to files.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;

use ubmcqmc_fit::{Interval, Report, Specification};

use crate::arguments::{Format, OutputArguments};
use crate::failure::Failure;
use crate::{destination, progress, terminal};

const DRAWS_FILE: &str = "draws.csv";

#[derive(Debug, Clone)]
pub struct OutputOptions {
    pub format: Format,
    pub interval: Interval,
    pub page: Option<PathBuf>,
    pub has_ratios: bool,
    pub lists_group_effects: bool,
    pub draws: Option<DrawsOptions>,
    pub has_loo: bool,
    pub loo_refits: Option<u64>,
    pub has_checks: bool,
}

#[derive(Debug, Clone)]
pub struct DrawsOptions {
    pub count: u64,
    pub path: PathBuf,
}

impl Default for OutputOptions {
    fn default() -> Self {
        Self {
            format: Format::Table,
            interval: Interval::USUAL,
            page: None,
            has_ratios: false,
            lists_group_effects: false,
            draws: None,
            has_loo: false,
            loo_refits: None,
            has_checks: false,
        }
    }
}

impl OutputOptions {
    /// With whatever the user gave in place of its own.
    pub fn overridden(self, given: &OutputArguments) -> Self {
        let path = given.draws_file.clone().or(self.draws.as_ref().map(|it| it.path.clone()));
        let draws = given
            .draws
            .map(|count| DrawsOptions { count, path: path.unwrap_or(DRAWS_FILE.into()) });
        Self {
            format: given.format.unwrap_or(self.format),
            interval: given.interval.unwrap_or(self.interval),
            page: given.report.clone().or(self.page),
            has_ratios: given.ratios || self.has_ratios,
            lists_group_effects: given.group_effects || self.lists_group_effects,
            draws: draws.or(self.draws),
            has_loo: given.loo || self.has_loo,
            loo_refits: given.loo_refits.or(self.loo_refits),
            has_checks: given.check || self.has_checks,
        }
    }

    /// A specification that asks for nothing but what needs runs of its own. None if nothing does.
    pub fn analyses(&self) -> Option<Specification> {
        let mut wanted = Specification::default();
        wanted.draws = self.draws.as_ref().map(|it| it.count);
        wanted.loo = self.has_loo;
        wanted.loo_refits = self.loo_refits;
        wanted.check = self.has_checks;
        wanted.draw_group_effects = self.lists_group_effects;
        (wanted.draws.is_some() || wanted.loo || wanted.check).then_some(wanted)
    }

    pub fn check(&self) -> Result<(), Failure> {
        let draws = self.draws.as_ref().map(|it| &it.path);
        if draws.is_some() && draws == self.page.as_ref() {
            return Err(Failure::usage(
                "--report and --draws-file name one file; give each its own",
            ));
        }
        self.page.as_deref().map_or(Ok(()), destination::check_page)?;
        draws.map_or(Ok(()), |path| destination::check_draws(path))
    }
}

/// Tries every place, so that one failure does not lose the result.
pub fn deliver(mut report: Report, options: &OutputOptions, retry: &str) -> Result<(), Failure> {
    if options.lists_group_effects {
        if report.group_effects().is_empty() {
            terminal::say(
                "note",
                "the formula has no group term such as (1 | g), so there are no effects to list",
            );
        }
        report.list_group_effects();
    }
    let failure = |what: &dyn std::fmt::Display, error: io::Error| {
        Failure::refusal(format!("cannot write {what}: {error}; send it elsewhere, and {retry}"))
    };
    let saved = options.page.as_ref().map_or(Ok(()), |path| {
        fs::write(path, report.to_html()).map_err(|error| failure(&path.display(), error))
    });
    let drawn = options.draws.as_ref().zip(report.draws()).map_or(
        Ok(()),
        |(DrawsOptions { path, .. }, draws)| {
            // A job's path was last checked when it was planned.
            destination::check_draws(path)?;
            fs::write(path, draws.to_csv()).map_err(|error| failure(&path.display(), error))?;
            terminal::say("note", &format!("wrote the draws to {}", path.display()));
            Ok(())
        },
    );
    let text = match options.format {
        Format::Table => report.to_string(),
        Format::Json => report.to_json(),
        Format::Csv => report.to_csv(),
    };
    let printed = print(text.as_bytes());
    printed.map_err(|error| failure(&"the result", error)).and(saved).and(drawn)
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
