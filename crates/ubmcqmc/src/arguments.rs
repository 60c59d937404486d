//! The command line, as typed.

use std::fmt;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use serde::Serialize;
use ubmcqmc_estimator::{PlanError, Tolerance};

const EXAMPLES: &str = "Examples:
  ubmcqmc fit datasets/vaso.csv --formula 'Y ~ Volume + Rate' --family probit --flat-prior
  ubmcqmc fit datasets/pima.csv --formula 'diabetes ~ .' --standardize --prior-sd 3 --format json";

/// Posterior means and sds from Gibbs samplers, without burn-in bias and with their Monte Carlo errors
#[derive(Debug, Parser)]
#[command(version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Fit a Bayesian regression to a table
    #[command(after_help = EXAMPLES, allow_negative_numbers = true)]
    Fit(FitArguments),
}

#[derive(Debug, Args)]
pub struct FitArguments {
    /// A CSV file with a header line
    pub data: PathBuf,

    /// The model in R's notation, such as 'y ~ x + log(w)'
    #[arg(long, help_heading = "Model")]
    pub formula: String,
    /// The kind of regression [default: logistic if the response has two values, else linear]
    #[arg(long, help_heading = "Model")]
    pub family: Option<Family>,
    /// Independent N(0, S²) priors on all coefficients, the intercept too [default: a weak prior scaled to the data]
    #[arg(long, value_name = "S", value_parser = positive, conflicts_with = "flat_prior", help_heading = "Model")]
    pub prior_sd: Option<f64>,
    /// A flat prior on the coefficients
    #[arg(long, help_heading = "Model")]
    pub flat_prior: bool,
    /// The inverse gamma prior on a linear model's sigma2 [default: 2 and the least-squares estimate]
    #[arg(long, value_name = "SHAPE,SCALE", value_parser = positive_pair, help_heading = "Model")]
    pub variance_prior: Option<(f64, f64)>,
    /// Give every design column but the intercept mean 0 and sd 1, and report on that scale
    #[arg(long, help_heading = "Model")]
    pub standardize: bool,

    /// The Monte Carlo error allowed in each mean, in posterior sds. A pilot picks the plan to suit it [default: 0.001]
    #[arg(long, value_name = "T", value_parser = tolerance, conflicts_with = "points", help_heading = "Run")]
    pub tolerance: Option<Tolerance>,
    /// Points in each replicate, in place of a tolerance
    #[arg(long, value_name = "N", help_heading = "Run")]
    pub points: Option<u64>,
    /// Independent replicates, which give the error bars [default: 16, or more if the tolerance needs them]
    #[arg(long, value_name = "R", help_heading = "Run")]
    pub replicates: Option<u64>,
    /// The first step that is averaged [default: from a pilot's meeting times]
    #[arg(long, value_name = "K", help_heading = "Run")]
    pub burn_in: Option<u64>,
    /// Steps that each chain of an ensemble averages [default: what the tolerance needs; 2K with --points]
    #[arg(long, value_name = "M", help_heading = "Run")]
    pub steps: Option<u64>,
    /// How a replicate uses its points
    #[arg(long, default_value = "ensemble", help_heading = "Run")]
    pub scheme: SchemeName,
    /// How the points are made [default: harase if it can serve N, else liao]
    #[arg(long, help_heading = "Run")]
    pub driver: Option<DriverName>,
    /// Whether to use the posterior's gradient to cut the error [default: whichever the pilot finds cheaper; off with --points]
    #[arg(
        long,
        value_name = "on|off",
        conflicts_with = "paper_settings",
        hide_possible_values = true,
        help_heading = "Run"
    )]
    pub control_variates: Option<Switch>,
    /// Use the starts, coupling and plain averages of Du and He, which are slower
    #[arg(long, help_heading = "Run")]
    pub paper_settings: bool,
    /// The seed of all random numbers [default: drawn, and printed]
    #[arg(long, value_name = "S", help_heading = "Run")]
    pub seed: Option<u64>,
    /// Threads to use; no result depends on it [default: one for each core]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u16).range(1..=4096), help_heading = "Run")]
    pub threads: Option<u16>,

    /// How to print the result
    #[arg(long, default_value = "table", help_heading = "Output")]
    pub format: Format,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    Linear,
    Probit,
    Logistic,
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Linear => "linear",
            Self::Probit => "probit",
            Self::Logistic => "logistic",
        })
    }
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum SchemeName {
    /// N short chains; exactly unbiased
    Ensemble,
    /// One chain of N steps, as in Du and He; has a bias of order 1/N
    Sequential,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum DriverName {
    /// Tausworthe points; N is a power of two from 256
    Harase,
    /// Shuffled Sobol' points; any N
    Liao,
    /// Ordinary Monte Carlo
    Iid,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Switch {
    #[value(alias = "true")]
    On,
    #[value(alias = "false")]
    Off,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let value = text.trim().parse().ok();
    value
        .filter(|value| (1e-100..=1e100).contains(value))
        .ok_or("expected a positive number, from 1e-100 to 1e100")
}

fn tolerance(text: &str) -> Result<Tolerance, PlanError> {
    Tolerance::new(text.trim().parse().unwrap_or(f64::NAN))
}

fn positive_pair(text: &str) -> Result<(f64, f64), &'static str> {
    let (first, second) = text
        .split_once(',')
        .ok_or("expected two numbers with a comma between, such as 2.5,0.005")?;
    Ok((positive(first)?, positive(second)?))
}
