//! The tables that people read, as text in cells. The first row of each is its header.

use super::digits::{probability, to_its_error, with_error};
use crate::Report;
use crate::printable;

pub const LEGEND: &str = "Each mcse is the Monte Carlo standard error of the number on its left: how far it may be \
    from its exact value. All else describes the posterior. The last digit of a quantile is uncertain.";

pub fn parameters(report: &Report) -> Vec<Vec<String>> {
    let mut header = ["parameter", "mean", "mcse_mean", "sd", "mcse_sd"].map(String::from).to_vec();
    header.extend(report.interval.percentiles().map(|percent| format!("{percent}%")));
    header.push("P(>0)".to_owned());
    let rows = report.parameters.iter().map(|parameter| {
        let mut row = vec![printable(&parameter.name)];
        row.extend(
            [parameter.mean, parameter.sd]
                .iter()
                .flat_map(|it| with_error(it.value(), it.standard_error())),
        );
        let quantiles = parameter.ends_and_median(report.interval);
        row.extend(quantiles.iter().map(|it| to_its_error(it.value(), it.standard_error())));
        let positive = parameter.p_positive;
        row.push(if parameter.block.is_always_positive() {
            String::new()
        } else {
            probability(positive.value(), positive.standard_error())
        });
        row
    });
    std::iter::once(header).chain(rows).collect()
}

/// With a caption.
pub fn predictions(report: &Report) -> Option<(String, Vec<Vec<String>>)> {
    let rows = report.predictions.as_ref()?.iter().map(|prediction| {
        let estimate = prediction.mean.zip(prediction.mcse_mean);
        let numbers = estimate
            .map_or(["NA".to_owned(), String::new()], |(mean, error)| with_error(mean, error));
        [prediction.row.to_string(), prediction.line.to_string()]
            .into_iter()
            .chain(numbers)
            .collect()
    });
    let header = ["row", "line", "mean", "mcse_mean"].map(String::from).to_vec();
    let subject = match &report.model.event {
        Some(event) => format!("probability that {} = {event}", report.model.response),
        None => format!("mean of {}", report.model.response),
    };
    Some((
        printable(&format!("The posterior {subject} in each new row")),
        std::iter::once(header).chain(rows).collect(),
    ))
}
