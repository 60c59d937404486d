//! Sets the data beside the model's predictions, at a rough estimate of the parameters.

use crate::Setting;
use crate::families::{Conditions, Support};
use crate::messages::Notes;
use crate::problem::{Agreement, Description, Numbers, effects_of};

const MOST_PLOTTED_ROWS: usize = 500;
/// More rows would not change a group's share visibly.
const MOST_GROUPED_VALUES: usize = 200_000;
/// Probabilities form up to so many groups, each with at least so many trials.
const MOST_GROUPS: f64 = 20.0;
const LEAST_TRIALS: f64 = 20.0;
/// Counts are plainly overdispersed if they vary this many times as much as they should, and that is so many
/// standard errors too much.
const PLAIN_RATIO: f64 = 1.5;
const PLAIN_SCORE: f64 = 4.0;

/// One row of the data.
struct Row {
    /// The link of each margin.
    means: Vec<f64>,
    response: f64,
    trials: f64,
    weight: f64,
}

/// It warns of overdispersion, and returns what the report plots.
pub(crate) fn compare(
    description: &Description,
    numbers: &Numbers,
    centre: &[f64],
    notes: &mut Notes<'_>,
) -> Agreement {
    let model = &description.model;
    let law = model.family.law();
    let columns = description.column_sds.len();
    let margins = description.margins();
    let row = |index: usize| {
        let values = &numbers.design[index * columns..][model.first_column()..columns];
        let effects = effects_of(&model.groups, &numbers.groups, index);
        let predictor = numbers.offset(index)
            + effects.map(|(at, value)| value * description.effect_scalings[at][0]).sum::<f64>()
            + values.iter().zip(centre).map(|(a, b)| a * b).sum::<f64>();
        Row {
            means: margins.iter().map(|it| law.link().mean(it.at(predictor, centre))).collect(),
            response: numbers.response[index],
            trials: numbers.size(index),
            weight: numbers.weight(index),
        }
    };
    let some_rows =
        |most: usize| (0..description.rows).step_by(description.rows.div_ceil(most)).map(row);
    if law.spread().is_none() && (law.support() == Support::Counts || model.failures.is_some()) {
        check_dispersion(description, some_rows(usize::MAX), notes);
    }
    let points = match law.support() {
        Support::Successes => {
            let share = |it: Row| [it.means[0], it.response / it.trials, it.weight * it.trials];
            grouped(
                some_rows(MOST_GROUPED_VALUES).filter(|it| it.trials > 0.0).map(share).collect(),
                1.0,
            )
        }
        Support::Categories => {
            let rows = Vec::from_iter(some_rows(MOST_GROUPED_VALUES / margins.len()));
            let of_category = |category: usize| {
                let share = |it: &Row| {
                    let up_to = |cut: usize| it.means.get(cut).copied().unwrap_or(1.0);
                    let chance = up_to(category) - category.checked_sub(1).map_or(0.0, up_to);
                    [chance, f64::from(it.response == category as f64), it.weight]
                };
                grouped(rows.iter().map(share).collect(), 2.0)
            };
            (0..=margins.len()).flat_map(of_category).collect()
        }
        Support::Real | Support::Positive | Support::UnitInterval | Support::Counts => {
            some_rows(MOST_PLOTTED_ROWS)
                .map(|it| [it.means[0].min(f64::MAX), it.response])
                .collect()
        }
    };
    Agreement { points, spread: description.parameters.spread().map_or(0.0, |at| centre[at]) }
}

/// From each row's predicted probability, observed share and trials. Groups are `coarseness` times as large as
/// usual, and rows with the same prediction stay together.
fn grouped(mut rows: Vec<[f64; 3]>, coarseness: f64) -> Vec<[f64; 2]> {
    rows.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
    let mut left: f64 = rows.iter().map(|row| row[2]).sum();
    let size = coarseness * LEAST_TRIALS.min(left / 4.0).max(left / MOST_GROUPS);
    let (mut points, mut sums) = (Vec::new(), [0.0; 3]);
    let mut runs = rows.chunk_by(|a, b| a[0] == b[0]).peekable();
    while let Some(run) = runs.next() {
        for &[predicted, observed, trials] in run {
            (sums, left) = (
                [sums[0] + trials * predicted, sums[1] + trials * observed, sums[2] + trials],
                left - trials,
            );
        }
        if (sums[2] >= size && left >= 0.5 * size) || runs.peek().is_none() {
            points.push([sums[0] / sums[2], sums[1] / sums[2]]);
            sums = [0.0; 3];
        }
    }
    points
}

/// By Pearson's statistic. Its variance allows for small means, which have long tails.
fn check_dispersion(
    description: &Description,
    rows: impl Iterator<Item = Row>,
    notes: &mut Notes<'_>,
) {
    let law = description.model.family.law();
    let is_poisson = law.support() == Support::Counts;
    let mut sums = [0.0; 3];
    for Row { means, response, trials, weight } in rows.filter(|it| is_poisson || it.trials > 1.0) {
        // Without the floor, a level whose counts are all 0 would hide the others' excess in its own variance.
        let variance =
            law.variance(Conditions { means: &means, spread: 1.0, size: trials }).max(0.02);
        let terms =
            [1.0, (response - trials * means[0]).powi(2) / variance, 2.0 + variance.recip()];
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
    }
    let ([count, statistic, variance], name) = (sums, &description.model.response);
    let degrees = count - description.linear_count() as f64;
    let ratio = statistic / degrees;
    if degrees >= 1.0 && ratio > PLAIN_RATIO && statistic - degrees > PLAIN_SCORE * variance.sqrt()
    {
        let (law, advice) = match is_poisson {
            true => ("Poisson", message!("try ", Setting::Family.set_to("negative-binomial"))),
            false => (
                "binomial",
                message!("look for a missing term, or for trials that are not independent"),
            ),
        };
        let ratio = if ratio < 1e4 { format!("{ratio:.1}") } else { format!("{ratio:.0e}") };
        notes.warn(message!(
            "`{name}` is overdispersed: it varies {ratio} times as much around the fit as a {law} count would, so the intervals are too narrow; ",
            advice
        ));
    }
}
