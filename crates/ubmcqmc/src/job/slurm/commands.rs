//! Calls Slurm's own commands.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

/// Returns the number of the new job, or else what went wrong.
pub fn sbatch(arguments: &[String], script: &str) -> Result<String, String> {
    let mut command = Command::new("sbatch");
    // That variable would override the script's array, and make one of the summary.
    command
        .args(arguments)
        .env_remove("SBATCH_ARRAY_INX")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => "there is no sbatch on this machine".to_owned(),
        _ => format!("sbatch cannot be started: {error}"),
    })?;
    // If sbatch ends without reading, its exit code says why.
    drop(child.stdin.take().map(|mut input| input.write_all(script.as_bytes())));
    let output = child.wait_with_output().map_err(|error| format!("sbatch was lost: {error}"))?;
    // A site's wrapper may print more, and a federation adds `;cluster`.
    let text = String::from_utf8_lossy(&output.stdout);
    let mut numbers =
        text.lines().filter_map(|line| line.split(';').next()?.trim().parse::<u64>().ok());
    match numbers.next_back() {
        Some(number) => Ok(number.to_string()),
        None if output.status.success() => Err("sbatch gave no job number".to_owned()),
        None => Err("sbatch refused it, for the reason above".to_owned()),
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
