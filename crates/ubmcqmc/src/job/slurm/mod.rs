//! `ubmcqmc submit`: a job array for the missing work, and a summary that waits for it.

mod commands;
mod script;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::{env, fs, io};

use self::script::{LOGS, Submission};
use super::Shard;
use super::folder::Folder;
use super::shard::ranges;
use crate::arguments::{Format, SubmitArguments};
use crate::failure::Failure;
use crate::{output, terminal};

pub fn submit(arguments: &SubmitArguments) -> Result<(), Failure> {
    let SubmitArguments { dir, tasks, at_once, dry_run, options } = arguments;
    check_options(options)?;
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
    let shards = Vec::from_iter(shards);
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
) -> Result<[String; 2], Failure> {
    let logs = folder.path.join(LOGS);
    fs::create_dir_all(&logs).map_err(|error| {
        Failure::refusal(format!(
            "cannot make {}: {error}; free some space or mend the permissions",
            logs.display()
        ))
    })?;
    let array = commands::sbatch(&submission.array_arguments(), &submission.array_script()).map_err(|cause| {
        let next_step = match commands::array_limit().filter(|&limit| limit < last_task) {
            Some(0) => "this cluster allows no job arrays, so submit `ubmcqmc run` as one job".to_owned(),
            Some(limit) => format!("this cluster allows an array {limit} tasks, so give --tasks {limit} or fewer"),
            None => "on a Slurm login node, check the options after `--`; --dry-run shows what is sent".to_owned(),
        };
        Failure::refusal(format!("nothing was submitted: {cause}; {next_step}"))
    })?;
    let summary = commands::sbatch(&submission.summary_arguments(&array), "").map_err(|cause| {
        Failure::refusal(format!(
            "the array is submitted as job {array}, but not its summary: {cause}; when the array ends, give `{}`",
            folder.command("summary")
        ))
    })?;
    Ok([array, summary])
}

fn check_options(options: &[String]) -> Result<(), Failure> {
    for option in options {
        let instead = match option.split('=').next().unwrap_or_default() {
            name if name == "--array" || name.starts_with("-a") => "use --tasks and --at-once",
            "--wrap" => "leave it out",
            "--test-only" => "use --dry-run",
            _ => continue,
        };
        return Err(Failure::usage(format!(
            "sbatch's {option} would undo the submission; {instead}"
        )));
    }
    Ok(())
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
