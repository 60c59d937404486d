//! The report as one self-contained page, without scripts.

mod agreement;
mod bands;
mod effects;
mod plots;
mod svg;

use ubmcqmc_estimator::MeetingTimes;

use super::analyses;
use super::cells::{self, Section};
use super::heading::heading;
use crate::digits::brief;
use crate::printable;
use crate::problem::Places;
use crate::report::{Cells, Curve, Shape};
use crate::{Block, Report};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"#;
/// A browser labours over more.
const MOST_ROWS: usize = 1000;
const MOST_NAMED_LEVELS: usize = 40;

pub fn page(report: &Report) -> String {
    let title = format!("Bayesian {} regression of {}", report.model.family, report.model.response);
    let fact = |(label, phrases): (&str, Vec<String>)| {
        let phrases: Vec<String> = phrases.iter().map(|phrase| element("span", phrase)).collect();
        format!("<dt>{label}</dt><dd>{}</dd>\n", phrases.join(" "))
    };
    let warning = |text: &String| format!("<p class=\"warning\">Warning: {}</p>\n", escaped(text));
    let sections = [
        HEAD.to_owned(),
        element("title", &title),
        format!("<style>\n{}</style>", include_str!("style.css")),
        element("h1", &title),
        report.warnings.iter().map(warning).collect(),
        // A notebook shows only the top of the page, so the numbers come before the model.
        element("h2", if report.model.is_prior_only { "Prior" } else { "Posterior" })
            + &table(&cells::parameters(report))
            + &element("p", &cells::legend(report)),
        element("h2", "The model and the run"),
        format!("<dl>\n{}</dl>", heading(report).map(fact).collect::<String>()),
        intervals(report),
        densities(report),
        group_effects(report),
        cells::sections(report).map(section).collect(),
        analyses::sections(report).map(section).collect(),
        replicated_data(report),
        curves(report),
        observed_against_predicted(report),
        chains(&report.meeting_times, report.plan.burn_in),
        element("p", concat!("Made by ubmcqmc ", env!("CARGO_PKG_VERSION"), ".")),
        "</html>\n".to_owned(),
    ];
    sections.join("\n")
}

/// All of a user's text goes through here.
fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

fn element(tag: &'static str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", escaped(text))
}

fn table(rows: &[Vec<String>]) -> String {
    let header: String = rows[0].iter().map(|cell| element("th", cell)).collect();
    let row = |cells: &Vec<String>| {
        let numbers: String = cells[1..].iter().map(|cell| element("td", cell)).collect();
        // A long name may break between the parts of an interaction.
        format!("<tr>{}{numbers}</tr>\n", element("th", &cells[0]).replace(':', ":<wbr>"))
    };
    let body: String = rows[1..].iter().map(row).collect();
    format!(
        "<div class=\"scroll\"><table class=\"numbers\"><thead><tr>{header}</tr></thead><tbody>\n{body}</tbody></table></div>"
    )
}

/// Coefficients are in different units, so each is shown times the sd of its column.
fn intervals(report: &Report) -> String {
    let has_slopes = report.column_sds.iter().any(|&sd| sd > 0.0);
    let factors = report.column_sds.iter().map(|&sd| if has_slopes { sd } else { 1.0 });
    let coefficients = report.parameters.iter().filter(|it| it.block == Block::Coefficient);
    let shown = coefficients.zip(factors).map(|(it, factor)| (&it.name, (&it.marginal, factor)));
    let (names, scaled): (Vec<_>, Vec<_>) = shown.filter(|(_, (_, factor))| *factor > 0.0).unzip();
    if scaled.is_empty() {
        return String::new();
    }
    let subject = if has_slopes {
        "Each slope times the sd of its column, so that effects can be compared"
    } else {
        "The coefficients"
    };
    let caption = format!(
        "{subject}: the median, the central 50% and the central {}%.",
        report.interval.percent()
    );
    element("h2", "Intervals")
        + &element("p", &caption)
        + &named_intervals(names, plots::intervals(&scaled, report.interval))
}

fn named_intervals<'a>(
    names: impl IntoIterator<Item = &'a String>,
    (images, scale): (Vec<String>, String),
) -> String {
    let row = |(name, image): (&String, String)| {
        format!("<tr>{}<td>{image}</td></tr>\n", element("th", name))
    };
    let rows: String = names.into_iter().zip(images).map(row).collect();
    format!(
        "<div class=\"scroll\"><table class=\"intervals\"><tbody>\n{rows}<tr><th></th><td>{scale}</td></tr></tbody></table></div>"
    )
}

fn group_effects(report: &Report) -> String {
    let (mut unread, mut plots) = (report.group_effects(), String::new());
    for group in &report.model.groups {
        let own = unread.split_off(..group.effect_count()).unwrap_or_default();
        for (column, term) in group.terms.iter().enumerate() {
            let mut levels = Vec::from_iter(own.iter().skip(column).step_by(group.terms.len()));
            levels.sort_by(|a, b| b.mean.value().total_cmp(&a.mean.value()));
            let rows = Vec::from_iter(levels.iter().map(|it| effects::marks(it, report.interval)));
            plots += &element("h3", &format!("{term} by {}", group.group));
            plots += &match &levels[..] {
                [first, .., last] if levels.len() > MOST_NAMED_LEVELS => {
                    let selection = if levels.len() > effects::MOST_DRAWN {
                        "An even selection of the"
                    } else {
                        "The"
                    };
                    let caption = format!(
                        "{selection} {} levels, from {} down to {}",
                        levels.len(),
                        first.level,
                        last.level
                    );
                    format!(
                        "<div class=\"square\">{}</div>",
                        figure(&caption, &effects::plot(&rows))
                    )
                }
                _ => named_intervals(
                    levels.iter().map(|it| &it.level),
                    plots::marked_intervals(&rows),
                ),
            };
        }
    }
    let caption = format!(
        "What each level adds, in the order of the means. The intervals are the central {}% of a normal law with that effect's mean and sd.",
        report.interval.percent()
    );
    if plots.is_empty() {
        plots
    } else {
        element("h2", "Group effects") + &element("p", &caption) + &plots
    }
}

fn figure(caption: &str, image: &str) -> String {
    format!("<figure>{}{image}</figure>\n", element("figcaption", caption))
}

fn densities(report: &Report) -> String {
    let figures: String = report
        .parameters
        .iter()
        .chain(&report.contrasts)
        .map(|it| figure(&it.name, &plots::density(&it.marginal, report.interval)))
        .collect();
    let caption = format!(
        "The central {}% is shaded, and an upright line marks 0.",
        report.interval.percent()
    );
    format!(
        "{}{}<div class=\"grid\">\n{figures}</div>",
        element("h2", "Marginal densities"),
        element("p", &caption)
    )
}

fn section(Section { title, mut caption, table: mut rows, closing }: Section) -> String {
    if rows.len() > MOST_ROWS + 1 {
        caption += &format!(
            ", for the first {MOST_ROWS} of {}. The other formats have all",
            rows.len() - 1
        );
        rows.truncate(MOST_ROWS + 1);
    }
    let closing: String =
        closing.iter().map(|it| format!("<p class=\"finding\">{}</p>\n", escaped(it))).collect();
    element("h2", title) + &element("p", &(caption + ".")) + &table(&rows) + &closing
}

fn replicated_data(report: &Report) -> String {
    let Some(Shape { cells, observed, bands }) = &report.shape else { return String::new() };
    let percent = report.interval.percent();
    let (caption, plot) = match cells {
        Cells::Bars(labels) => (
            format!(
                "Each bar is the share of the data. The lines are the central 50% and {percent}% of that share in replicated tables."
            ),
            named_intervals(labels, plots::intervals_over_bars(bands, observed)),
        ),
        Cells::Density(range) => (
            format!(
                "The line is the smoothed density of the data. The bands hold 50% and {percent}% of those of replicated tables."
            ),
            format!(
                "<div class=\"square\">{}</div>",
                figure(&report.model.response, &bands::density(*range, observed, bands))
            ),
        ),
    };
    element("h2", "Data beside replicated data") + &element("p", &caption) + &plot
}

fn curves(report: &Report) -> String {
    let subject = match report.model.categories() {
        [] => cells::subject(report),
        all => format!("mean category of {}, counting {} as 1", report.model.response, all[0]),
    };
    let plot = |Curve { column, places, bands }: &Curve| {
        let caption = format!(
            "The {subject}, averaged over the fitted rows if all had that value of {column}. It shows the median and the central 50% and {}% of some draws.",
            report.interval.percent()
        );
        let plot = match places {
            Places::Levels(levels) => named_intervals(levels, plots::marked_intervals(bands)),
            Places::Numbers(values) => format!(
                "<div class=\"square\">{}</div>",
                figure(column, &bands::curve(values, bands))
            ),
        };
        element("h2", &format!("Mean response against {column}")) + &element("p", &caption) + &plot
    };
    report.curves.iter().filter(|it| it.bands.len() > 1).map(plot).collect()
}

/// A job of an earlier release did not store what this takes.
fn observed_against_predicted(report: &Report) -> String {
    let Some(found) = &report.agreement else { return String::new() };
    let caption = agreement::caption(&report.model, found.points.len() < report.rows);
    format!(
        "{}{}<div class=\"square\">{}</div>",
        element("h2", "Observed against predicted"),
        element("p", &caption),
        figure(&report.model.response, &agreement::plot(found, &report.model))
    )
}

fn chains(times: &MeetingTimes, burn_in: u64) -> String {
    let at_burn_in = match times.distance_bound(burn_in) {
        0.0 => format!("too small for {} pairs to show", times.pairs()),
        bound => format!("about {}", brief(bound, 2)),
    };
    let caption = format!(
        "Each chain is coupled to a second one until the two meet. Their meeting times bound the total variation distance \
         between a chain's law and the posterior (Biswas, Jacob and Vanetti, 2019). At the burn-in of {burn_in} steps that bound is \
         {at_burn_in}. The estimates do not rely on its being small, since the second chains correct for what is left."
    );
    let figures =
        figure(&format!("Meeting times of {} pairs", times.pairs()), &plots::meeting_times(times))
            + &figure(
                "Bound on the distance to stationarity",
                &plots::distance_bound(times, burn_in),
            );
    format!(
        "{}{}<div class=\"pair\">\n{figures}</div>",
        element("h2", "Convergence"),
        element("p", &caption)
    )
}
