//! The tables of the marginal effects, the leave-one-out score and the checks.

use super::cells::{
    Section, and_error, law, percentiles, rounded, subject, summaries, table, words,
};
use crate::digits::{NO_SD, brief, to_its_error, with_error};
use crate::problem::Places;
use crate::{Check, DrawSummary, Loo, Report, printable};

pub fn sections(report: &Report) -> impl Iterator<Item = Section> {
    let of_loo = report.loo().map(|it| [score(it), worst_rows(it, report)]);
    let of_checks = report.r_squared().map(|it| [checks(report), r_squared(it, report)]);
    marginal_effects(report).into_iter().chain([of_loo, of_checks].into_iter().flatten().flatten())
}

fn marginal_effects(report: &Report) -> Option<Section> {
    let changes = report.curves.iter().map(|it| match &it.places {
        Places::Numbers(_) => format!("per unit of {}", it.column),
        Places::Levels(all) => format!("from {}[{}] to each other level", it.column, all[0]),
    });
    let changes = printable(&changes.reduce(|all, next| format!("{all}, and {next}"))?);
    let groups =
        if report.model.has_groups() { " Each row keeps its levels' own effects." } else { "" };
    Some(Section {
        title: "Marginal effects",
        caption: format!(
            "The change in the {} {changes}. It is averaged over the fitted rows.{groups} Each mean is unbiased",
            subject(report)
        ),
        table: summaries("effect", &report.marginal_effects, report),
        closing: Vec::new(),
    })
}

fn score(loo: &Loo) -> Section {
    let [elpd, mcse] = with_error(loo.elpd, loo.mcse, loo.se);
    let row = vec![
        "score".to_owned(),
        elpd,
        mcse,
        brief(loo.se, 3),
        to_its_error(loo.p_loo, loo.mcse, NO_SD),
    ];
    let refits = match loo.refitted_rows {
        0 => String::new(),
        1 => " and a refit for 1 row".to_owned(),
        count => format!(" and refits for {count} rows"),
    };
    let doubt = (!loo.unreliable_rows.is_empty()).then(|| {
        format!(
            "The score is probably too high, since {} of the rows could not be scored reliably.",
            loo.unreliable_rows.len()
        )
    });
    Section {
        title: "Leave-one-out score",
        caption: format!(
            "The log density of each row given all others, summed as elpd. Higher is better, and se is how it varies between tables. It is from {} draws{refits}, so it is not exactly unbiased",
            loo.draws
        ),
        table: table(words(["leave-one-out", "elpd", "mcse", "se", "p_loo"]), [row].into_iter()),
        closing: doubt.into_iter().collect(),
    }
}

fn worst_rows(loo: &Loo, report: &Report) -> Section {
    let has_lines = loo.worst_rows.iter().all(|it| it.line.is_some());
    let rows = loo.worst_rows.iter().map(|it| {
        let place = it.line.map_or(it.row.to_string(), |line| line.to_string());
        // The category goes on the left, since only numbers line up at their points.
        match report.model.categories().get(it.response as usize) {
            Some(category) => vec![
                format!("{place} ({})", printable(category)),
                brief(it.response + 1.0, 6),
                format!("{:.1}", it.score),
            ],
            None => vec![place, brief(it.response, 6), format!("{:.1}", it.score)],
        }
    });
    Section {
        title: "Rows that fit worst",
        caption: "The rows that the others predict worst".to_owned(),
        table: table(words([if has_lines { "line" } else { "row" }, "response", "score"]), rows),
        closing: Vec::new(),
    }
}

fn checks(report: &Report) -> Section {
    let draws = report.r_squared().map_or(0, |it| it.mean().replicates());
    let row = |it: &Check| {
        let quantiles =
            it.replicated.quantiles.ends_and_median(report.interval).into_iter().flatten();
        let quantiles = quantiles
            .map(|it| if it.standard_error() > 0.0 { rounded(it) } else { brief(it.value(), 4) });
        let tail = if it.tail_probability > 0.0 {
            format!("{:.3}", it.tail_probability)
        } else {
            format!("<{:.3}", 3.0 / draws as f64)
        };
        [printable(&it.statistic), brief(it.observed, 4)]
            .into_iter()
            .chain(quantiles)
            .chain([tail])
            .collect()
    };
    let mut closing = Vec::from_iter(
        report.checks().iter().filter_map(|it| it.finding.as_deref().map(printable)),
    );
    if closing.is_empty() {
        closing.push(format!(
            "None of these statistics of the data is unusual under the {}.",
            law(report)
        ));
    }
    let unit = if report.model.failures.is_some() {
        " Each row is taken as its share of successes."
    } else {
        ""
    };
    Section {
        title: "Checks",
        caption: format!(
            "Statistics of the data, and of {draws} tables replicated from draws of the {}.{unit} The tail is the share of those tables that are at least as extreme",
            law(report)
        ),
        table: table(
            [words(["statistic", "data"]), percentiles(report).into(), words(["tail"])].concat(),
            report.checks().iter().map(row),
        ),
        closing,
    }
}

fn r_squared(found: &DrawSummary, report: &Report) -> Section {
    let quantiles = found.quantiles.ends_and_median(report.interval).into_iter().flatten();
    let row = ["R²".to_owned()]
        .into_iter()
        .chain(and_error(found.mean()))
        .chain(quantiles.map(|it| format!("{:.3}", it.value())));
    let groups = if report.model.has_groups() { " with its group effects" } else { "" };
    Section {
        title: "Bayesian R²",
        caption: format!(
            "The share of the variance that the model explains{groups}, from the same draws"
        ),
        table: table(
            [words(["quantity", "mean", "mcse_mean"]), percentiles(report).into()].concat(),
            [row.collect()].into_iter(),
        ),
        closing: Vec::new(),
    }
}
