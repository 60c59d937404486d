//! `ubmcqmc plan`: makes a job, or finds that a folder already holds it.

use std::path::Path;

use ubmcqmc_estimator::{Job, Tolerance};

use super::folder::{FORMAT_VERSION, Folder, Record};
use super::{numbers, signals};
use crate::arguments::Format;
use crate::duration::{self, in_words};
use crate::failure::Failure;
use crate::options::FitOptions;
use crate::output::{self, OutputOptions};
use crate::prepare::prepare;
use crate::problem::{Model, Numbers, Problem};
use crate::report::{self, PlanReport};
use crate::warnings::Warnings;
use crate::{explain, terminal};

pub fn plan(options: &FitOptions) -> Result<(), Failure> {
    let path = options.job.as_ref().ok_or_else(|| Failure::usage("name a folder with --job"))?;
    signals::stop_on_request(path, "repeat this command".to_owned());
    let (folder, model) = open_or_create(path, options)?;
    let (planned, units) = (folder.planned(), folder.job.unit_count());
    let plan = PlanReport::new(&planned);
    let text = if let Format::Json = options.output.format {
        let json = serde_json::json!({ "format_version": report::FORMAT_VERSION, "plan": plan, "units": units });
        format!("{json:#}\n")
    } else {
        let time = duration::seconds(planned.sweeps, &model.sampler, 1)
            .map_or("a few seconds at most".to_owned(), |it| format!("about {}", in_words(it)));
        format!(
            "Method   {}\nPlan     {}\nWork     {units} units, {time} on one core\n",
            plan.method(),
            plan.size()
        )
    };
    let (run, submit) = (folder.command("run"), folder.command("submit"));
    terminal::say(
        "note",
        &format!("compute it with `{run}`, or on Slurm with `{submit} --tasks N`"),
    );
    output::print_text(text.as_bytes())
}

/// The model is that of the data as they are now, which have been found to be the job's.
pub fn open_or_create(path: &Path, options: &FitOptions) -> Result<(Folder, Model), Failure> {
    let mut warnings = Warnings::default();
    let prepared = prepare(&options.model, &mut warnings).inspect_err(|_| {
        if Folder::is_planned(path) {
            let run = crate::shell::command("run", path);
            terminal::say(
                "note",
                &format!("the job has its own copy of its data, so `{run}` can go on"),
            );
        }
    });
    let (problem, data, model) = prepared?;
    let is_new = !Folder::is_planned(path);
    if is_new {
        let output = with_whole_path(&options.output)?;
        Folder::claim(path)?;
        let planned = options.plan.plan(&problem, &model, options.threads, &mut warnings)?;
        let job = Job::new(&model.sampler, &model.predictions, &planned.plan);
        let job = job.map_err(|error| explain::run_error(&error, &problem))?;
        let record = Record {
            format_version: FORMAT_VERSION,
            release: env!("CARGO_PKG_VERSION").to_owned(),
            request: options.request.clone(),
            output,
            warnings,
            tolerance: planned.tolerance.map(Tolerance::value),
            is_burn_in_given: planned.is_burn_in_given,
            pilot_sweeps: planned.pilot_sweeps,
            expected_sweeps: planned.sweeps,
            data_checksum: numbers::checksum(&data),
            problem: problem.clone(),
        };
        Folder::create(path, &record, job, &data)?;
    }

    let folder = Folder::open(path)?;
    if let Some(difference) = difference(&folder, options, &problem, &data)? {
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
    Ok((folder, model))
}

/// A later summary may run in another folder.
fn with_whole_path(options: &OutputOptions) -> Result<OutputOptions, Failure> {
    let whole = |page| {
        std::path::absolute(page).ok().filter(|it| it.to_str().is_some()).ok_or_else(|| {
            Failure::refusal(
                "a job cannot store this --report path; choose one that is valid UTF-8",
            )
        })
    };
    Ok(OutputOptions { page: options.page.as_ref().map(whole).transpose()?, ..*options })
}

fn difference(
    folder: &Folder,
    options: &FitOptions,
    problem: &Problem,
    data: &Numbers,
) -> Result<Option<String>, Failure> {
    let (stored, seed) = (&folder.record.problem, folder.job.plan().seed());
    let differences = [
        (
            stored.model.formula != problem.model.formula,
            format!("with --formula {:?}", stored.model.formula),
        ),
        (
            stored.model.family != problem.model.family,
            format!("with --family {}", stored.model.family),
        ),
        (stored.model.event != problem.model.event, "with another --event".to_owned()),
        (stored.new_rows != problem.new_rows, "with other rows to --predict".to_owned()),
        (options.plan.is_seed_given && options.plan.seed != seed, format!("with --seed {seed}")),
    ];
    let difference = differences.into_iter().find_map(|(differs, text)| differs.then_some(text));
    if let Some(difference) =
        difference.or_else(|| folder.record.request.difference(&options.request))
    {
        return Ok(Some(difference));
    }
    // Another system's logarithms may differ in the last bits.
    let is_near = |(a, b): (f64, f64)| (a - b).abs() <= 4.0 * f64::EPSILON * a.abs();
    let is_same = (&stored.names, stored.rows, stored.dropped_rows)
        == (&problem.names, problem.rows, problem.dropped_rows)
        && (numbers::checksum(data) == folder.record.data_checksum
            || folder.numbers()?.values().zip(data.values()).all(is_near));
    Ok((!is_same).then(|| "on other data".to_owned()))
}
