//! Calls Slurm's own commands.

use std::fmt;
use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

pub struct Queued {
    pub number: String,
    /// If sbatch chose among several.
    pub cluster: Option<String>,
}

impl fmt::Display for Queued {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(formatter, " on cluster {cluster}"))
    }
}

pub enum Unsent {
    Failed(String),
    /// The job may be queued all the same.
    NoNumber,
}

impl fmt::Display for Unsent {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Failed(cause) => cause,
            Self::NoNumber => "sbatch gave no job number",
        })
    }
}

pub fn sbatch(arguments: &[String], script: &str) -> Result<Queued, Unsent> {
    let mut command = Command::new("sbatch");
    // The first variable would override the script's array, and make one of the summary. The second would
    // hold the summary back until the array had ended.
    command
        .args(arguments)
        .env_remove("SBATCH_ARRAY_INX")
        .env_remove("SBATCH_WAIT")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command
        .spawn()
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => "there is no sbatch on this machine".to_owned(),
            _ => format!("sbatch cannot be started: {error}"),
        })
        .map_err(Unsent::Failed)?;
    // If sbatch ends without reading, its exit code says why.
    drop(child.stdin.take().map(|mut input| input.write_all(script.as_bytes())));
    let output = child
        .wait_with_output()
        .map_err(|error| Unsent::Failed(format!("sbatch was lost: {error}")))?;
    // A site's wrapper may print more.
    let text = String::from_utf8_lossy(&output.stdout);
    let queued = |line: &str| {
        let (number, cluster) =
            line.trim().split_once(';').map_or((line.trim(), None), |it| (it.0, Some(it.1)));
        number
            .parse::<u64>()
            .ok()
            .map(|_| Queued { number: number.to_owned(), cluster: cluster.map(str::to_owned) })
    };
    match text.lines().rev().find_map(queued) {
        Some(job) => Ok(job),
        None if output.status.success() => Err(Unsent::NoNumber),
        None => Err(Unsent::Failed("sbatch refused it, for the reason above".to_owned())),
    }
}

/// The most tasks that an array numbered from 1 may have here, if the controller says.
pub fn array_limit() -> Option<u64> {
    let output =
        Command::new("scontrol").args(["show", "config"]).stdin(Stdio::null()).output().ok()?;
    limit_in(&String::from_utf8_lossy(&output.stdout))
}

fn limit_in(configuration: &str) -> Option<u64> {
    let value = |name: &str| {
        let rest = configuration.split_once(name)?.1.trim_start_matches([' ', '=']);
        rest.split(|c: char| !c.is_ascii_digit()).next()?.parse::<u64>().ok()
    };
    let last_index = value("MaxArraySize")?.saturating_sub(1);
    Some(value("max_array_tasks").map_or(last_index, |tasks| tasks.min(last_index)))
}

#[test]
fn the_limit_is_below_the_array_size_and_within_the_cap_on_tasks() {
    let size = "MaxArraySize            = 1001\nMaxJobCount = 10000\n";
    let capped = format!("{size}SchedulerParameters     = defer,max_array_tasks=300,bf_continue\n");
    assert_eq!([size, &capped, ""].map(limit_in), [Some(1000), Some(300), None]);
}
