//! The routines that `R/run.R` calls. A failure is a list with a `kind` and a `message`, which R then signals.

use std::sync::Arc;
use std::time::Duration;

use extendr_api::prelude::*;
use ubmcqmc_embed::{Failure, Language, Run, guarded};
use ubmcqmc_fit::{Report, Specification};

use crate::table::{Cells, into_data};

fn failed((kind, message): Failure) -> Robj {
    list!(kind = kind, message = message).into()
}

fn texts(vector: Robj) -> Option<Vec<String>> {
    vector.as_string_vector()
}

/// Each column is a factor, or doubles with any attribute `parts`.
fn owned(columns: &List) -> Vec<(String, Cells)> {
    let cells = |column: Robj| match column.get_attrib("levels").and_then(texts) {
        Some(levels) => Cells::Factor(levels, column.as_integer_vector().unwrap_or_default()),
        None => Cells::Numbers(
            column.as_real_vector().unwrap_or_default(),
            column.get_attrib("parts").and_then(texts),
        ),
    };
    columns.iter().map(|(name, column)| (name.to_owned(), cells(column))).collect()
}

/// The family's own name, for any of its names.
#[extendr]
fn family_name(keywords: &str) -> Robj {
    match Language::R.parse::<Specification>(keywords) {
        Ok(given) => given.family.map(|it| it.name()).into(),
        Err(message) => failed(("specification", message)),
    }
}

/// `new_rows` may be empty, and `threads` may be 0 for all.
#[extendr]
fn start(keywords: &str, data: List, new_rows: List, threads: i32) -> Robj {
    let data = owned(&data);
    let new_rows = Some(owned(&new_rows)).filter(|it| !it.is_empty());
    let tables = || (into_data(data), new_rows.map(into_data));
    let threads = usize::try_from(threads).ok().filter(|&it| it > 0);
    let specification = Language::R.parse(keywords).map_err(|message| ("specification", message));
    let run = specification.and_then(|specification| {
        Run::start(Language::R, specification, tables, threads)
            .map_err(|error| ("internal", format!("no thread could start: {error}")))
    });
    run.map_or_else(failed, |run| ExternalPtr::new(run).into())
}

#[extendr]
fn cancel(run: ExternalPtr<Arc<Run>>) {
    run.cancel();
}

/// Waits for a twentieth of a second at most. `outcome` is NULL until the fit has ended.
#[extendr]
fn poll(run: ExternalPtr<Arc<Run>>, lists_group_effects: bool, has_page: bool) -> List {
    let outcome = run.wait(Duration::from_millis(50)).map(|outcome| {
        let mut report = outcome?;
        if lists_group_effects {
            report.list_group_effects();
        }
        rendered(&report, has_page)
    });
    let remarks = run.take_remarks();
    let (stage, fraction) = run.stage_and_fraction();
    list!(
        remarks = Vec::from_iter(remarks.iter().map(|it| it.0.as_str())),
        are_warnings = Vec::from_iter(remarks.iter().map(|it| it.1.is_some())),
        stage = stage,
        fraction = fraction,
        outcome = outcome.map_or(Robj::from(()), |it| it.unwrap_or_else(failed))
    )
}

fn rendered(report: &Report, has_page: bool) -> std::result::Result<Robj, Failure> {
    let [json, table, page] = guarded(|| {
        [
            report.to_json(),
            report.to_string(),
            if has_page { report.to_html() } else { String::new() },
        ]
    })?;
    let draws =
        Vec::from_iter(report.draws().into_iter().flat_map(|it| it.rows().flatten()).copied());
    let rows = report.draws().and_then(|it| it.of_rows()).map_or(Robj::from(()), |it| {
        list!(
            observed = &it.observed[..],
            weights = &it.weights[..],
            log_likelihood = &it.log_likelihood[..],
            means = &it.means[..],
            replicated = &it.replicated[..]
        )
        .into()
    });
    Ok(list!(json = json, table = table, page = page, draws = draws, rows = rows).into())
}

extendr_module! {
    mod ubmcqmc;
    fn family_name;
    fn start;
    fn cancel;
    fn poll;
}
