//! `cargo xtask bench-jobs`: what a job folder costs, for the page on long runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::commands::{build_release, succeed};
use crate::files::in_workspace;
use crate::models::Dataset;
use crate::terminal;

/// Two plans with the same 1,536 units: of about a minute, and of next to no work.
const MINUTE: &str =
    "--sampler gibbs --points 4096 --replicates 24 --burn-in 12 --steps 90 --control-variates on";
const BRIEF: &str =
    "--sampler gibbs --points 4096 --replicates 24 --burn-in 1 --steps 1 --control-variates on";
/// 10,240 units.
const LONG: &str =
    "--sampler gibbs --points 32768 --replicates 20 --burn-in 12 --steps 110 --control-variates on";
const PAIRS: usize = 21;
const TASKS: usize = 1000;

/// Prints the times. The folder it works in stays, in `target/bench-jobs`.
pub fn run() -> Result<()> {
    let bench = Bench { program: build_release()?, folder: in_workspace("target/bench-jobs") };
    // A difference of 1% is lost in the noise of a long run, but a folder's cost is one for each unit.
    let extras =
        (0..PAIRS).map(|_| bench.plain_and_stored(BRIEF).map(|[plain, stored]| stored - plain));
    let extra = median(extras.collect::<Result<_>>()?);
    let [plain, stored] = bench.plain_and_stored(MINUTE)?;
    terminal::print(&format!(
        "a folder adds {extra:.2} s, or {:.1}% of a run of {plain:.1} s; that run with a folder took {stored:.1} s",
        100.0 * extra / plain
    ));

    let (planning, _) = timed(bench.start("plan", LONG)?.arg("--job").arg(&bench.folder))?;
    let task = |number: usize| {
        let shard = format!("{number}/{TASKS}");
        Ok(timed(bench.on_folder("run").args(["--threads", "1", "--shard", &shard]))?.0)
    };
    let tasks = (1..=TASKS).map(task).collect::<Result<Vec<_>>>()?;
    let idle = median((1..=PAIRS).map(task).collect::<Result<_>>()?);
    let (summary, _) = timed(&mut bench.on_folder("summary"))?;
    let (units, bytes) = files_and_bytes(&bench.folder.join("units"))?;
    terminal::print(&format!(
        "{units} units, {:.0} MB: planned in {planning:.2} s, summarized in {summary:.2} s\n\
         {TASKS} tasks, one after another: {:.0} s in all, {:.2} s at the median, {:.2} s at most; \
         {idle:.3} s with nothing left to do",
        bytes as f64 / 1e6,
        tasks.iter().sum::<f64>(),
        median(tasks.clone()),
        tasks.iter().copied().fold(0.0, f64::max),
    ));
    Ok(())
}

struct Bench {
    program: PathBuf,
    folder: PathBuf,
}

impl Bench {
    /// With the folder gone.
    fn start(&self, subcommand: &str, plan: &str) -> Result<Command> {
        if self.folder.exists() {
            fs::remove_dir_all(&self.folder)?;
        }
        let mut command = Command::new(&self.program);
        command.arg(subcommand).arg(Dataset::Pima.path()).args(Dataset::Pima.flags());
        command.args(plan.split(' ')).args(["--seed", "1", "--format", "json"]);
        Ok(command)
    }

    fn on_folder(&self, subcommand: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.arg(subcommand).arg(&self.folder);
        command
    }

    fn plain_and_stored(&self, plan: &str) -> Result<[f64; 2]> {
        let plain = timed(&mut self.start("fit", plan)?)?;
        let stored = timed(self.start("fit", plan)?.arg("--job").arg(&self.folder))?;
        ensure!(plain.1 == stored.1, "a job folder changed the result");
        Ok([plain.0, stored.0])
    }
}

fn timed(command: &mut Command) -> Result<(f64, Vec<u8>)> {
    let start = Instant::now();
    succeed(command).map(|output| (start.elapsed().as_secs_f64(), output))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn files_and_bytes(folder: &Path) -> Result<(u64, u64)> {
    fs::read_dir(folder)?
        .try_fold((0, 0), |(files, bytes), entry| Ok((files + 1, bytes + entry?.metadata()?.len())))
}
