//! `ubmcqmc summary`: merges a job's units, and reports as `fit` does.

use ubmcqmc_fit::job::JobError;

use super::folder::Folder;
use crate::arguments::SummaryArguments;
use crate::failure::Failure;
use crate::observer::Terminal;
use crate::output::{self, OutputOptions};
use crate::shard::ranges;
use crate::{cpus, terminal};

const LISTED_RANGES: usize = 12;

pub fn summary(SummaryArguments { dir, partial, output }: SummaryArguments) -> Result<(), Failure> {
    let folder = Folder::open(&dir)?;
    // A stored path that has gone bad is reported after the result, which it must not hold up.
    let is_page_given = output.report.is_some();
    let options = folder.record.output().overridden(&output);
    let page = options.page.clone().filter(|page| is_page_given || page.is_file());
    let draws = options.draws.clone().filter(|_| output.draws.is_some());
    OutputOptions { page, draws, ..options }.check()?;
    folder.record.fit.warnings().iter().for_each(|warning| terminal::say("warning", warning));
    deliver(&folder, &options, partial, cpus::granted())
}

pub fn deliver(
    folder: &Folder,
    options: &OutputOptions,
    may_be_partial: bool,
    threads: usize,
) -> Result<(), Failure> {
    let mut refusal = None;
    let fetch = |index| {
        folder.load_or_warn(index).map_err(|failure| refusal = Some(failure)).ok().flatten()
    };
    let merged =
        if may_be_partial { folder.job.merge_partial(fetch) } else { folder.job.merge(fetch) };
    refusal.map_or(Ok(()), Err)?;
    let posterior = merged.map_err(|error| match error {
        JobError::Missing(missing) => unfinished(folder, &missing, may_be_partial),
        other => folder.record.fit.explain(&other).into(),
    })?;

    let mut report = folder.record.fit.report(&folder.job, posterior, options.interval, &Terminal);
    if options.has_ratios {
        report.add_ratios()?;
    }
    // These need the job's data, whose loss must not hold up the result.
    let analysed = options.analyses().map_or(Ok(()), |wanted| {
        let workshop = folder.record.fit.workshop(folder.problem()?)?;
        Ok(workshop.analyse(&mut report, &folder.job, &wanted, threads, &Terminal)?)
    });
    output::deliver(report, options, &format!("give `{}` again", folder.command("summary")))
        .and(analysed)
}

fn unfinished(folder: &Folder, missing: &[u64], was_partial: bool) -> Failure {
    let mut list = ranges(missing);
    if list.len() > LISTED_RANGES {
        list.splice(LISTED_RANGES.., ["…".to_owned()]);
    }
    let next_step = match folder.check_numerics() {
        Ok(()) => format!(
            "compute them with `{}` or `{} --tasks N`",
            folder.command("run"),
            folder.command("submit")
        ),
        Err(_) => format!(
            "they need the numerical version of ubmcqmc {}, so finish it with that release",
            folder.record.release
        ),
    };
    let partial = if was_partial { ", and fewer than two replicates are whole" } else { "" };
    Failure::refusal(format!(
        "the job is unfinished: {} of its {} units are missing ({}){partial}; {next_step}",
        missing.len(),
        folder.job.unit_count(),
        list.join(", ")
    ))
}
