//! Sets the data beside the model's predictions, at a rough estimate of the parameters.

use crate::Setting;
use crate::families::Noise;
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
    predictor: f64,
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
    let (model, columns) = (&description.model, description.column_sds.len());
    let (link, noise) = (model.family.rules().link(), model.family.rules().noise());
    let (coefficients, rest) = centre.split_at(columns - model.first_column());
    let row = |index: usize| {
        let values = &numbers.design[index * columns..][model.first_column()..columns];
        let or = |all: &[f64], usual: f64| all.get(index).copied().unwrap_or(usual);
        Row {
            predictor: or(&numbers.offsets, 0.0)
                + effects_of(&model.groups, &numbers.groups, index)
                    .map(|(at, value)| value * description.effect_scalings[at][0])
                    .sum::<f64>()
                + values.iter().zip(coefficients).map(|(a, b)| a * b).sum::<f64>(),
            response: numbers.response[index],
            trials: or(&numbers.trials, 1.0),
            weight: or(&numbers.weights, 1.0),
        }
    };
    let some_rows =
        |most: usize| (0..description.rows).step_by(description.rows.div_ceil(most)).map(row);
    if noise == Noise::Poisson || model.failures.is_some() {
        check_dispersion(description, some_rows(usize::MAX), notes);
    }
    let points = match noise {
        Noise::Binomial => {
            let share =
                |it: Row| [link.mean(it.predictor), it.response / it.trials, it.weight * it.trials];
            grouped(
                some_rows(MOST_GROUPED_VALUES).filter(|it| it.trials > 0.0).map(share).collect(),
                1.0,
            )
        }
        Noise::Categorical => {
            let rest = &rest[..model.categories().len() - 1];
            let of_category = |category: usize| {
                let share = |it: Row| {
                    let up_to =
                        |cut: usize| rest.get(cut).map_or(1.0, |cut| link.mean(cut - it.predictor));
                    [
                        up_to(category) - category.checked_sub(1).map_or(0.0, up_to),
                        f64::from(it.response == category as f64),
                        it.weight,
                    ]
                };
                grouped(some_rows(MOST_GROUPED_VALUES / rest.len()).map(share).collect(), 2.0)
            };
            (0..=rest.len()).flat_map(of_category).collect()
        }
        _ => some_rows(MOST_PLOTTED_ROWS)
            .map(|it| [link.mean(it.predictor).min(f64::MAX), it.response])
            .collect(),
    };
    Agreement { points, spread: rest.last().copied().filter(|_| noise.has_spread()).unwrap_or(0.0) }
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
    let rules = description.model.family.rules();
    let (is_poisson, mut sums) = (rules.noise() == Noise::Poisson, [0.0; 3]);
    for Row { predictor, response, trials, weight } in
        rows.filter(|it| is_poisson || it.trials > 1.0)
    {
        let mean = rules.link().mean(predictor);
        // Without the floor, a level whose counts are all 0 would hide the others' excess in its own variance.
        let variance = (trials * rules.noise().variance(mean, 0.0)).max(0.02);
        let terms = [1.0, (response - trials * mean).powi(2) / variance, 2.0 + variance.recip()];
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
