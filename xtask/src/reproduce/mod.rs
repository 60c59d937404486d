//! `cargo xtask reproduce`: experiments name their runs, the runs are made or recalled, and only
//! the report sets what they found beside the printed numbers.

mod experiments;
mod output;
mod runs;
mod sizes;

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::PossibleValuesParser;

use self::experiments::EXPERIMENTS;
use self::output::Report;
use self::runs::Laboratory;
use self::sizes::Sizes;
use crate::files::in_workspace;
use crate::terminal::print;

/// The arguments of the task.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Run the same experiments at small sizes, in about a minute
    #[arg(long)]
    quick: bool,
    /// Compute only this experiment; repeat the flag or use commas for more
    #[arg(long, value_name = "NAME", value_delimiter = ',',
        value_parser = PossibleValuesParser::new(EXPERIMENTS.iter().map(|experiment| experiment.name)))]
    only: Vec<String>,
    /// The folder for the report and the finished runs [default: target/reproduce, or
    /// target/reproduce-quick]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The seed of all random numbers
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// List the experiments, and run none
    #[arg(long)]
    list: bool,
}

/// Computes what is missing, and writes a report of every experiment that is then complete.
pub fn run(arguments: &Arguments) -> Result<()> {
    let &Arguments { quick, ref only, ref out, seed, list } = arguments;
    if list {
        EXPERIMENTS.iter().for_each(|it| print(&format!("{:<13}{}", it.name, it.title)));
        return Ok(());
    }
    let (sizes, default_folder) =
        if quick { (Sizes::QUICK, "reproduce-quick") } else { (Sizes::FULL, "reproduce") };
    let folder = out.clone().unwrap_or_else(|| in_workspace("target").join(default_folder));

    let mut laboratory = Laboratory::open(&folder.join("runs"), seed)?;
    let chosen =
        EXPERIMENTS.iter().filter(|it| only.is_empty() || only.iter().any(|name| name == it.name));
    laboratory.complete(&chosen.flat_map(|it| (it.jobs)(&sizes)).collect::<Vec<_>>())?;

    let mut report = Report { seed, is_quick: quick, sections: Vec::new(), missing: Vec::new() };
    for experiment in &EXPERIMENTS {
        match laboratory.recall(&(experiment.jobs)(&sizes))? {
            Some(results) => {
                report.sections.push((experiment, (experiment.findings)(&sizes, &results)))
            }
            None => report.missing.push(experiment.name),
        }
    }
    print(&report.write(&folder)?);
    Ok(())
}
