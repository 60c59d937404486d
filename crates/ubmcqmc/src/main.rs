//! The `ubmcqmc` command.

mod arguments;
mod duration;
mod explain;
mod failure;
mod fit;
mod model;
mod options;
mod output;
mod planning;
mod progress;
mod report;
mod terminal;
mod warnings;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::options::FitOptions;

fn main() -> ExitCode {
    let Command::Fit(arguments) = Arguments::parse().command;
    match FitOptions::validate(arguments).and_then(|options| fit::run(&options)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report(),
    }
}
