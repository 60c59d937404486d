//! The command line, as typed.

mod fit;
mod job;
mod values;

use clap::{Parser, Subcommand};
use clap_complete::Shell;

pub use self::fit::{FitArguments, InputArguments, OutputArguments};
pub use self::job::{RunArguments, SubmitArguments, SummaryArguments};
pub use self::values::{
    DecimalName, DriverName, Format, SamplerName, SchemeName, SeparatorName, Switch,
};

const EXAMPLES: &str = "Examples:
  A logistic regression on every other column, with a page of plots:
    ubmcqmc fit datasets/pima.csv --formula 'diabetes ~ .' --report pima.html
  A probit regression under a flat prior, as JSON:
    ubmcqmc fit datasets/vaso.csv --formula 'Y ~ Volume + Rate' --family probit --flat-prior --format json
  Counts with an exposure, as rate ratios, and one level against another:
    ubmcqmc fit datasets/insurance.csv --formula 'Claims ~ Group + Age + offset(log(Holders))' \\
      --family poisson --ratios --contrast 'Age[<25] - Age[>35]'
  A sheet with its own missing-value markers, an interaction, a baseline and one informed prior:
    ubmcqmc fit trial.xlsx --sheet plots --also-na -99 --prior dose=0.2,0.1 \\
      --formula 'log(yield) ~ dose * relevel(soil, ref = \"sand\")' --predict new.csv";

/// Bayesian regression by Gibbs sampling, without burn-in bias and with Monte Carlo errors
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES, max_term_width = 120)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Fit a Bayesian regression to a table
    #[command(after_help = EXAMPLES, allow_negative_numbers = true)]
    Fit(Box<FitArguments>),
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
