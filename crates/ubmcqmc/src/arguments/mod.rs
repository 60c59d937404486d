//! The command line, as typed.

mod fit;
mod job;
mod values;

use std::path::PathBuf;

use clap::{Parser, Subcommand, ValueHint};
use clap_complete::Shell;

pub use self::fit::{FitArguments, InputArguments, OutputArguments};
pub use self::job::{RunArguments, SubmitArguments, SummaryArguments};
pub use self::values::{
    DecimalName, DriverName, Format, SamplerName, SchemeName, SeparatorName, Switch,
};

const EXAMPLES: &str = "Examples:
  A logistic regression on every other column, with a page of plots:
    ubmcqmc fit datasets/pima.csv --formula 'diabetes ~ .' --report pima.html

  Repeated measurements, with an intercept and a slope for each person:
    ubmcqmc fit datasets/sleepstudy.csv --formula 'Reaction ~ Days + (Days | Subject)'

  Counts with an exposure, as rate ratios:
    ubmcqmc fit datasets/insurance.csv --formula 'Claims ~ Age + offset(log(Holders))' --family poisson --ratios

  Predictions from a workbook, with digits that can be had again:
    ubmcqmc fit datasets/births.xlsx --formula 'low ~ age + smoked' --predict datasets/mothers.csv --seed 1";

const COMPARE_EXAMPLE: &str = "Example:
  ubmcqmc fit datasets/quine.csv --formula 'Days ~ Eth + Age' --family poisson --loo --format json > poisson.json
  ubmcqmc fit datasets/quine.csv --formula 'Days ~ Eth + Age' --family negative-binomial --loo --format json > negbin.json
  ubmcqmc compare poisson.json negbin.json";

/// The examples come first, since the flags fill several screens.
const EXAMPLES_FIRST: &str =
    "{about-with-newline}\n{usage-heading} {usage}{after-help}\n\n{all-args}";

/// Bayesian regression without burn-in bias, and with a Monte Carlo error on every number
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES, max_term_width = 120)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Fit a Bayesian regression to a table
    #[command(after_help = EXAMPLES, help_template = EXAMPLES_FIRST, allow_negative_numbers = true)]
    Fit(Box<FitArguments>),
    /// Rank fits by how well they predict each row from the others
    #[command(after_help = COMPARE_EXAMPLE)]
    Compare {
        /// Results of `ubmcqmc fit --loo --format json`, for the same rows and response
        #[arg(value_name = "FILE.json", required = true, num_args = 2.., value_hint = ValueHint::FilePath)]
        results: Vec<PathBuf>,
        /// How to print the ranking
        #[arg(long, default_value = "table")]
        format: Format,
    },
    /// Run the pilot of a fit, and store all that its run needs in a job folder
    #[command(after_help = job::EXAMPLES, allow_negative_numbers = true, mut_arg("job", |it| it.required(true)))]
    Plan(Box<FitArguments>),
    /// Compute what a job lacks
    #[command(after_help = job::EXAMPLES)]
    Run(RunArguments),
    /// Give the output of fit for a finished job; the output flags default to those of its plan
    #[command(after_help = job::EXAMPLES)]
    Summary(SummaryArguments),
    /// Submit what a job lacks to Slurm as an array, with a summary to follow
    #[command(after_help = job::EXAMPLES)]
    Submit(SubmitArguments),
    /// Print a script that completes flags in a shell
    #[command(after_help = "Example:\n  source <(ubmcqmc completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
}
