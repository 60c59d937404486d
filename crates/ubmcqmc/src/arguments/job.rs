//! The arguments of the commands that work on a job folder.

use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

use super::fit::{OutputArguments, Threads};
use crate::shard::Shard;

pub const EXAMPLES: &str = "Examples:
  Plan a long run, compute it in two halves on any machines that see the folder, and read it:
    ubmcqmc plan datasets/pima.csv --formula 'diabetes ~ .' --tolerance 1e-5 --job pima
    ubmcqmc run pima --shard 1/2
    ubmcqmc run pima --shard 2/2
    ubmcqmc summary pima --report pima.html
  Or compute it on a cluster:
    ubmcqmc submit pima --tasks 100 -- --partition short --time 10";

#[derive(Debug, Args)]
pub struct RunArguments {
    /// A folder from `ubmcqmc plan`
    #[arg(value_hint = ValueHint::DirPath)]
    pub dir: PathBuf,
    /// Compute only the I-th of N even shares, with I from 1
    #[arg(long, value_name = "I/N", default_value = "1/1", help_heading = "Run")]
    pub shard: Shard,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Debug, Args)]
pub struct SummaryArguments {
    /// A folder from `ubmcqmc plan`
    #[arg(value_hint = ValueHint::DirPath)]
    pub dir: PathBuf,
    /// Of an unfinished job, pool the replicates that are whole; this can be biased, and warns so
    #[arg(long)]
    pub partial: bool,
    #[command(flatten)]
    pub output: OutputArguments,
}

#[derive(Debug, Args)]
pub struct SubmitArguments {
    /// A folder from `ubmcqmc plan`, at a path that the cluster's nodes share
    #[arg(value_hint = ValueHint::DirPath)]
    pub dir: PathBuf,
    /// Cut the job into this many shards; those that lack nothing are left out
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub tasks: u64,
    /// Let no more tasks than this run at one time
    #[arg(long, value_name = "K", value_parser = value_parser!(u32).range(1..))]
    pub at_once: Option<u32>,
    /// Print the script, and submit nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Passed to sbatch, for the array and for the summary
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    pub options: Vec<String>,
}
