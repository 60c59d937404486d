//! `ubmcqmc submit`: a job array for the missing work, and a summary that waits for it.

mod commands;
mod options;
mod script;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{env, fs, io};

use self::commands::{Queued, Unsent};
use self::script::{LOGS, Submission};
use super::folder::Folder;
use crate::arguments::{Format, SubmitArguments};
use crate::failure::Failure;
use crate::shard::Shard;
use crate::shard::ranges;
use crate::{output, terminal};

/// Slurm refuses a list of tasks of over 4,096 bytes, and a limit may follow it.
const LONGEST_LIST: usize = 4000;

pub fn submit(arguments: &SubmitArguments) -> Result<(), Failure> {
    let SubmitArguments { dir, tasks, at_once, dry_run, options } = arguments;
    let options = &options::checked(options)?;
    let folder = Folder::open(dir)?;
    let missing = folder.missing(Shard::WHOLE)?;
    if missing.is_empty() {
        let summary = folder.command("summary");
        terminal::say(
            "note",
            &format!("the job is complete, so nothing is submitted; `{summary}` gives the result"),
        );
        return Ok(());
    }
    // Every task would meet these faults, after its wait in the queue.
    folder.check_numerics()?;
    folder.problem()?;

    let shards = BTreeSet::from_iter(missing.iter().map(|&unit| Shard::of_unit(unit, *tasks)));
    let shards = tasks_for(&Vec::from_iter(shards));
    let path = as_text(std::path::absolute(dir))?;
    let extension = match folder.record.output().format {
        Format::Table => "txt",
        Format::Json => "json",
        Format::Csv => "csv",
    };
    let submission = Submission {
        program: &as_text(env::current_exe())?,
        folder: &path,
        result: &format!("{path}/summary.{extension}"),
        shards: *tasks,
        array: &(ranges(&shards).join(",")
            + &at_once.map_or(String::new(), |most| format!("%{most}"))),
        options,
    };
    if *dry_run {
        return output::print_text(submission.array_script().as_bytes());
    }
    let [array, summary] = send(&submission, &folder, shards[shards.len() - 1])?;
    let text = format!(
        "Array    job {array}: {} of {tasks} tasks, for {} of {} units\nSummary  job {summary}, which will write {}\n",
        shards.len(),
        missing.len(),
        folder.job.unit_count(),
        ubmcqmc_fit::printable(submission.result)
    );
    output::print_text(text.as_bytes())
}

/// Returns the numbers of the two jobs.
fn send(
    submission: &Submission<'_>,
    folder: &Folder,
    last_task: u64,
) -> Result<[Queued; 2], Failure> {
    let logs = folder.path.join(LOGS);
    fs::create_dir_all(&logs).map_err(|error| {
        Failure::refusal(format!(
            "cannot make {}: {error}; free some space or mend the permissions",
            logs.display()
        ))
    })?;
    let array = commands::sbatch(&submission.array_arguments(), &submission.array_script()).map_err(|cause| {
        if matches!(cause, Unsent::NoNumber) {
            return Failure::refusal(format!("{cause}, so the array may be queued without its summary; look in squeue before you submit again"));
        }
        let next_step = match commands::array_limit().filter(|&limit| limit < last_task) {
            Some(0) => "this cluster allows no job arrays, so submit `ubmcqmc run` as one job".to_owned(),
            Some(limit) => format!("this cluster allows an array {limit} tasks, so give --tasks {limit} or fewer"),
            None => "on a Slurm login node, check the options after `--`; --dry-run shows what is sent".to_owned(),
        };
        Failure::refusal(format!("nothing was submitted: {cause}; {next_step}"))
    })?;
    let summary = commands::sbatch(&submission.summary_arguments(&array.number, array.cluster.as_deref()), "").map_err(|cause| {
        Failure::refusal(format!(
            "the array is submitted as job {array}, but not its summary: {cause}; when the array ends, give `{}`",
            folder.command("summary")
        ))
    })?;
    Ok([array, summary])
}

/// The tasks of an array for these shards. If their list would be too long, it takes in the smallest gaps
/// between them, whose tasks find nothing to do.
fn tasks_for(shards: &[u64]) -> Vec<u64> {
    let (mut tasks, mut gap) = (shards.to_vec(), 1);
    while ranges(&tasks).join(",").len() > LONGEST_LIST {
        gap *= 2;
        tasks = shards
            .chunk_by(|a, b| b - a <= gap)
            .flat_map(|run| run[0]..=run[run.len() - 1])
            .collect();
    }
    tasks
}

fn as_text(path: io::Result<PathBuf>) -> Result<String, Failure> {
    let path = path.map_err(|error| {
        Failure::refusal(format!(
            "cannot find a whole path: {error}; change to a folder that exists"
        ))
    })?;
    path.into_os_string().into_string().map_err(|path| {
        Failure::refusal(format!(
            "the path {path:?} is not valid UTF-8, so no script can hold it; rename it"
        ))
    })
}

#[test]
fn a_long_list_of_tasks_is_shortened_without_losing_one() {
    let shards = Vec::from_iter((1..20_000).filter(|number| number * number % 13 == 1));
    let tasks = tasks_for(&shards);
    assert!(ranges(&tasks).join(",").len() <= LONGEST_LIST);
    assert!(shards.iter().all(|shard| tasks.binary_search(shard).is_ok()));
    assert_eq!(tasks_for(&shards[..100]), shards[..100]);
}
