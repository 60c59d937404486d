//! `ubmcqmc plan`: makes a job, or finds that a folder already holds it.

use std::path::Path;

use ubmcqmc_fit::{Problem, Report, as_flag};

use super::folder::Folder;
use super::record::Record;
use super::signals;
use crate::arguments::Format;
use crate::failure::Failure;

use crate::options::FitOptions;
use crate::output::{self, OutputOptions};
use crate::terminal;

pub fn plan(options: &FitOptions) -> Result<(), Failure> {
    let path = options.job.as_ref().ok_or_else(|| Failure::usage("name a folder with --job"))?;
    signals::stop_on_request(path, "repeat this command".to_owned());
    let (folder, problem) = open_or_create(path, options)?;
    let (plan, units) = (folder.record.fit.plan(&folder.job), folder.job.unit_count());
    let text = if let Format::Json = options.output.format {
        let json = serde_json::json!({ "format_version": Report::FORMAT_VERSION, "plan": plan, "units": units });
        format!("{json:#}\n")
    } else {
        let time = folder.record.fit.workshop(problem)?.time_on_one_core();
        format!("{plan}\nWork     {units} units, {time} on one core\n")
    };
    let (run, submit) = (folder.command("run"), folder.command("submit"));
    terminal::say(
        "note",
        &format!("compute it with `{run}`, or on Slurm with `{submit} --tasks N`"),
    );
    output::print_text(text.as_bytes())
}

/// The problem is that of the data as they are now, which have been found to be the job's.
pub fn open_or_create(path: &Path, options: &FitOptions) -> Result<(Folder, Problem), Failure> {
    let (data, new_rows) = options.tables.open();
    let prepared = options.fitter.prepare(data, new_rows).inspect_err(|_| {
        if Folder::is_planned(path) {
            let run = crate::shell::command("run", path);
            terminal::say(
                "note",
                &format!("the job has its own copy of its data, so `{run}` can go on"),
            );
        }
    });
    let mut problem = prepared?;
    let is_new = !Folder::is_planned(path);
    if is_new {
        let output = with_whole_paths(&options.output)?;
        Folder::claim(path)?;
        let (fit, job) = options.fitter.plan(&mut problem)?;
        if Folder::create(path, &Record::new(options.request.clone(), output, fit), job, &problem)?
        {
            return Ok((Folder::open(path)?, problem));
        }
    }

    let folder = Folder::open(path)?;
    if let Some(difference) = difference(&folder, options, &problem)? {
        return Err(Failure::refusal(format!(
            "{} holds a job that was planned {difference}; finish that one with `{}`, or give --job another folder",
            path.display(),
            folder.command("run")
        )));
    }
    if !is_new {
        let seed = folder.job.plan().seed();
        terminal::say(
            "note",
            &format!("{} holds this job already, with --seed {seed}", path.display()),
        );
    }
    Ok((folder, problem))
}

/// A later summary may run in another folder.
fn with_whole_paths(options: &OutputOptions) -> Result<OutputOptions, Failure> {
    let mut options = options.clone();
    let paths = [
        ("--report", options.page.as_mut()),
        ("--draws-file", options.draws.as_mut().map(|it| &mut it.path)),
    ];
    for (flag, path) in paths.into_iter().filter_map(|(flag, path)| Some((flag, path?))) {
        *path = std::path::absolute(&path).ok().filter(|it| it.to_str().is_some()).ok_or_else(
            || {
                Failure::refusal(format!(
                    "a job cannot store this {flag} path; choose one that is valid UTF-8"
                ))
            },
        )?;
    }
    Ok(options)
}

fn difference(
    folder: &Folder,
    options: &FitOptions,
    problem: &Problem,
) -> Result<Option<String>, Failure> {
    let (record, seed) = (&folder.record, folder.job.plan().seed());
    let has_other_seed = options.given_seed.is_some_and(|given| given != seed);
    let difference = (record.fit.difference(problem).map(|it| it.spelled(as_flag)))
        .or_else(|| has_other_seed.then(|| format!("with --seed {seed}")))
        .or_else(|| record.request.difference(&options.request));
    if difference.is_some() || record.fit.has_data_of(problem) {
        return Ok(difference);
    }
    Ok((!folder.problem()?.has_data_of(problem)).then(|| "on other data".to_owned()))
}
