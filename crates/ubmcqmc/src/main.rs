//! The `ubmcqmc` command.

mod arguments;
mod compare;
mod cpus;
mod destination;
mod failure;
mod fit;
mod input;
mod job;
mod observer;
mod options;
mod output;
mod progress;
mod request;
mod shard;
mod shell;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::arguments::{Arguments, Command};
use crate::failure::Failure;
use crate::options::FitOptions;

fn main() -> ExitCode {
    let result = match Arguments::parse().command {
        Command::Fit(arguments) => FitOptions::validate(*arguments).and_then(|it| match &it.job {
            Some(path) => job::fit(path, &it),
            None => fit::run(&it),
        }),
        Command::Compare { results, format } => compare::run(&results, format),
        Command::Plan(arguments) => FitOptions::validate(*arguments).and_then(|it| job::plan(&it)),
        Command::Run(arguments) => job::run(&arguments),
        Command::Summary(arguments) => job::summary(arguments),
        Command::Submit(arguments) => job::submit(&arguments),
        Command::Completions { shell } => print_completions(shell),
    };
    result.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn print_completions(shell: Shell) -> Result<(), Failure> {
    // The generator would panic on a failed write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "ubmcqmc", &mut script);
    output::print_text(&script)
}
