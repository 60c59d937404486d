//! `ubmcqmc summary`: merges a job's units, and reports as `fit` does.

use ubmcqmc_estimator::JobError;

use super::folder::Folder;
use super::shard::ranges;
use crate::arguments::SummaryArguments;
use crate::failure::Failure;
use crate::output::OutputOptions;
use crate::{explain, fit};

const LISTED_RANGES: usize = 12;

pub fn summary(SummaryArguments { dir, partial, output }: SummaryArguments) -> Result<(), Failure> {
    let folder = Folder::open(&dir)?;
    // A stored path that has gone bad is reported after the result, which it must not hold up.
    let is_page_given = output.report.is_some();
    let options = folder.record.output.clone().overridden(output);
    if is_page_given || options.page.as_ref().is_some_and(|page| page.is_file()) {
        options.check()?;
    }
    folder.record.warnings.print_again();
    deliver(folder, &options, partial)
}

pub fn deliver(
    folder: Folder,
    options: &OutputOptions,
    may_be_partial: bool,
) -> Result<(), Failure> {
    let (mut refusal, mut is_whole) = (None, true);
    let fetch = |index| {
        let unit =
            folder.load_or_warn(index).map_err(|failure| refusal = Some(failure)).ok().flatten();
        is_whole &= unit.is_some();
        unit
    };
    let merged =
        if may_be_partial { folder.job.merge_partial(fetch) } else { folder.job.merge(fetch) };
    refusal.map_or(Ok(()), Err)?;
    let posterior = merged.map_err(|error| match error {
        JobError::Missing(missing) => unfinished(&folder, &missing, may_be_partial),
        other => explain::job_error(&other, &folder.record.problem),
    })?;

    let (mut planned, retry) =
        (folder.planned(), format!("give `{}` again", folder.command("summary")));
    let mut warnings = folder.record.warnings;
    if !is_whole {
        let whole = posterior.moments().means()[0].replicates() as u64;
        planned.whole_replicates = Some(whole);
        warnings.add(format!(
            "the job is unfinished, and this pools only the {whole} of its {} replicates that are whole. Chains that meet early finish first, so it can be biased; do not report it",
            planned.plan.replicates()
        ));
    }
    fit::conclude(&folder.record.problem, &planned, &posterior, warnings, options, &retry)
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
