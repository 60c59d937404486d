//! `cargo xtask`: the project's own long-running tasks.

use std::process::ExitCode;

use clap::Parser;

/// The project's own tasks.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Recompute the experiments of Du and He, and set them beside the printed numbers
    Reproduce(xtask::reproduce::Arguments),
    /// Time `ubmcqmc fit` and its peers on the same models, and write docs/performance.md
    BenchPeers(xtask::peers::Arguments),
    /// Time what a job folder costs, on Pima; it takes about a quarter of an hour
    BenchJobs,
    /// Count how often error bars hold over 200 seeds, on hard posteriors; it takes about an hour
    Coverage(xtask::coverage::Arguments),
    /// Package each crate, use each library alone, and install the command and the Python and R packages; needs git, tar, Python, R with remotes, and cargo 1.90
    CheckPackages,
    /// Make the R package's source archive, which installs without the repository; needs R
    StageR(xtask::staging::Arguments),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Reproduce(arguments) => xtask::reproduce::run(&arguments),
        Task::BenchPeers(arguments) => xtask::peers::run(&arguments),
        Task::BenchJobs => xtask::jobs::run(),
        Task::Coverage(arguments) => xtask::coverage::run(&arguments),
        Task::CheckPackages => xtask::packages::run(),
        Task::StageR(arguments) => xtask::staging::run(&arguments),
    };
    result.map_or_else(|error| xtask::fail(&error), |()| ExitCode::SUCCESS)
}
