//! The tables that people read, as text in cells. The first row of each is its header.

use ubmcqmc_estimator::Pooled;

use crate::digits::{NO_SD, probability, to_its_error, with_error};
use crate::{GroupEffect, Parameter, Prediction, Ratio, Report, printable};

pub type Table = Vec<Vec<String>>;

/// A table that follows that of the parameters.
pub struct Section {
    pub title: &'static str,
    pub caption: String,
    pub table: Table,
    /// Sentences that follow it.
    pub closing: Vec<String>,
}

/// The law that a report describes.
pub fn law(report: &Report) -> &'static str {
    if report.model.is_prior_only { "prior" } else { "posterior" }
}

pub fn legend(report: &Report) -> String {
    format!(
        "Each mcse is the Monte Carlo standard error of the number on its left: how far it may be from its exact value. All else describes the {}. The last digit of a quantile is uncertain.",
        law(report)
    )
}

/// What a model's mean response is.
pub fn subject(Report { model, .. }: &Report) -> String {
    printable(&match (&model.event, &model.failures, &model.levels) {
        (Some(event), ..) => format!("probability that {} = {event}", model.response),
        (_, Some(_), _) => format!("probability that a trial counts in {}", model.response),
        (.., Some(_)) => format!("probability of each category of {}", model.response),
        _ => format!("mean of {}", model.response),
    })
}

pub fn parameters(report: &Report) -> Table {
    summaries("parameter", &report.parameters, report)
}

pub fn sections(report: &Report) -> impl Iterator<Item = Section> {
    let contrasts = (!report.contrasts.is_empty()).then(|| Section {
        title: "Contrasts",
        caption: "Linear combinations of the coefficients".to_owned(),
        closing: Vec::new(),
        table: summaries("contrast", &report.contrasts, report),
    });
    let predictions = report.predictions.as_ref().map(|all| match report.model.categories() {
        [] => predictions(all, report),
        categories => probabilities(all, categories, report),
    });
    let predictions = predictions.map(|mut section| {
        if report.predictions().iter().any(|it| !it.new_levels().is_empty()) {
            section.caption +=
                ". A row with * has a new level, and averages over the law of the group effects";
        }
        section
    });
    [
        contrasts,
        report.ratios.as_ref().map(|all| ratios(all, report)),
        group_effects(report),
        predictions,
    ]
    .into_iter()
    .flatten()
}

pub fn table(header: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> Table {
    let width = header.len();
    let padded = rows.map(|mut row| {
        row.resize(width, String::new());
        row
    });
    std::iter::once(header).chain(padded).collect()
}

pub fn words<const N: usize>(words: [&str; N]) -> Vec<String> {
    words.map(String::from).into()
}

pub fn percentiles(report: &Report) -> [String; 3] {
    report.interval.percentiles().map(|percent| format!("{percent}%"))
}

pub fn rounded(estimate: Pooled) -> String {
    to_its_error(estimate.value(), estimate.standard_error(), NO_SD)
}

pub fn and_error(estimate: Pooled) -> [String; 2] {
    with_error(estimate.value(), estimate.standard_error(), NO_SD)
}

pub fn summaries(subject: &str, all: &[Parameter], report: &Report) -> Table {
    let header = [
        words([subject, "mean", "mcse_mean", "sd", "mcse_sd"]),
        percentiles(report).into(),
        words(["P(>0)"]),
    ];
    let row = |parameter: &Parameter| {
        let mut row = vec![printable(&parameter.name)];
        let sd = parameter.sd.value();
        row.extend(with_error(parameter.mean.value(), parameter.mean.standard_error(), sd));
        row.extend(and_error(parameter.sd));
        let quantiles = parameter.quantiles.ends_and_median(report.interval).into_iter().flatten();
        row.extend(quantiles.map(|it| to_its_error(it.value(), it.standard_error(), sd)));
        let positive = Some(parameter.p_positive).filter(|_| !parameter.block.is_always_positive());
        row.extend(positive.map(|it| probability(it.value(), it.standard_error())));
        row
    };
    table(header.concat(), all.iter().map(row))
}

fn ratios(all: &[Ratio], report: &Report) -> Section {
    let name = report.model.family.ratio_name().unwrap_or("ratio");
    let row = |ratio: &Ratio| {
        let cells = ratio.quantiles().map_or(words(["NA"]), |all| all.map(rounded).into());
        [vec![printable(&ratio.name)], cells].concat()
    };
    let direction =
        if report.model.categories().is_empty() { "" } else { ", for a higher category" };
    Section {
        title: "Ratios",
        caption: format!(
            "The exponential of each coefficient, as the {name} of a step of 1 in its column{direction}"
        ),
        closing: Vec::new(),
        table: table([words([name]), percentiles(report).into()].concat(), all.iter().map(row)),
    }
}

fn group_effects(report: &Report) -> Option<Section> {
    let row = |it: &GroupEffect| {
        [printable(&it.name())]
            .into_iter()
            .chain([it.mean, it.sd].into_iter().flat_map(and_error))
            .collect()
    };
    Some(report.listed_group_effects()).filter(|all| !all.is_empty()).map(|all| Section {
        title: "Table of group effects",
        caption: "What each level adds to the intercept, or to a slope".to_owned(),
        closing: Vec::new(),
        table: table(words(["effect", "mean", "mcse_mean", "sd", "mcse_sd"]), all.iter().map(row)),
    })
}

fn place(prediction: &Prediction) -> Vec<String> {
    let mark = if prediction.new_levels().is_empty() { "" } else { "*" };
    vec![format!("{}{mark}", prediction.row), prediction.line.to_string()]
}

fn predictions(all: &[Prediction], report: &Report) -> Section {
    let (model, [low, _, high]) = (&report.model, percentiles(report));
    let has_observations = all.iter().any(|it| it.observation_quantiles().is_some());
    let parts = [
        (true, words(["row", "line", "mean", "mcse_mean"])),
        (all.iter().any(|it| it.sd().is_some()), words(["sd"])),
        (all.iter().any(|it| it.quantiles().is_some()), words([&low, &high])),
        (has_observations, vec![format!("new_{low}"), format!("new_{high}")]),
    ];
    // A count that is sure needs no decimals.
    let least_error = f64::from(model.family.law().support().is_discrete());
    let row = |prediction: &Prediction| {
        let sd = prediction.sd().map_or(NO_SD, |it| it.value());
        let of_mean = |it: Pooled| to_its_error(it.value(), it.standard_error(), sd);
        let of_observation =
            |it: Pooled| to_its_error(it.value(), it.standard_error().max(least_error), sd);
        let ends =
            |all: Option<[Pooled; 3]>| all.into_iter().flat_map(|[low, _, high]| [low, high]);
        let mut row = place(prediction);
        row.extend(
            prediction
                .mean
                .zip(prediction.mcse_mean)
                .map_or(words(["NA", ""]), |(mean, error)| with_error(mean, error, sd).into()),
        );
        row.extend(prediction.sd().map(rounded));
        row.extend(ends(prediction.quantiles()).map(of_mean));
        row.extend(ends(prediction.observation_quantiles()).map(of_observation));
        row
    };
    let subject = subject(report);
    let new = if has_observations {
        format!(", and an interval for one new value of {}", model.response)
    } else {
        String::new()
    };
    Section {
        title: "Predictions",
        caption: printable(&format!("The {} {subject} in each new row{new}", law(report))),
        closing: Vec::new(),
        table: table(
            parts.into_iter().filter(|part| part.0).flat_map(|part| part.1).collect(),
            all.iter().map(row),
        ),
    }
}

fn probabilities(all: &[Prediction], categories: &[String], report: &Report) -> Section {
    let columns =
        categories.iter().flat_map(|level| [format!("P({})", printable(level)), "mcse".to_owned()]);
    let row = |prediction: &Prediction| match prediction.probabilities() {
        [] => [place(prediction), words(["NA"])].concat(),
        all => place(prediction)
            .into_iter()
            .chain(all.iter().flat_map(|it| and_error(it.mean)))
            .collect(),
    };
    Section {
        title: "Predictions",
        caption: printable(&format!(
            "The {} probability of each category of {} in each new row",
            law(report),
            report.model.response
        )),
        closing: Vec::new(),
        table: table(
            words(["row", "line"]).into_iter().chain(columns).collect(),
            all.iter().map(row),
        ),
    }
}
