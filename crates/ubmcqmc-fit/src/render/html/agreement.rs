//! The plot of the data against the model's predictions.

use super::svg::{Scale, axis, image, path, point, text};
use crate::families::{Conditions, Support};
use crate::problem::{Agreement, Statement};

const CURVE_POINTS: u32 = 60;
const SIZE: [f64; 2] = [440.0, 400.0];

/// It shows only some rows if it `is_sampled`.
pub fn caption(model: &Statement, is_sampled: bool) -> String {
    let rows = if is_sampled {
        "Each dot is one of an even selection of the rows."
    } else {
        "Each dot is one row."
    };
    let band =
        "The band reaches two of the model's sds each way, and should hold about 95% of them.";
    let subject = match model.family.law().support() {
        _ if model.has_precisions() => rows.to_owned(),
        Support::Real | Support::Positive | Support::UnitInterval => format!("{rows} {band}"),
        Support::Counts => format!("{rows} {band} Both axes are spaced by square roots."),
        Support::Successes => "Each dot is a group of rows with similar probabilities, and shows the share of events in it. The dots should follow the line.".to_owned(),
        Support::Categories => "Each dot is one category in a group of rows that give it similar probabilities, and shows its share there. The dots should follow the line.".to_owned(),
    };
    subject + " The predictions are for the fitted rows, at a rough estimate of the parameters."
}

pub fn plot(Agreement { points, spread }: &Agreement, model: &Statement) -> String {
    let law = model.family.law();
    let is_count = law.support() == Support::Counts;
    let spaced = |value: f64| if is_count { value.max(0.0).sqrt() } else { value };
    let values = points.as_flattened().iter().copied();
    let [least, most] = [values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max)];
    let range = if law.support() == Support::Real { [least, most] } else { [0.0, most] };
    let across = Scale { values: range.map(spaced), pixels: [70.0, SIZE[0] - 16.0] };
    let up = Scale { pixels: [SIZE[1] - 42.0, 8.0], ..across };
    let place = |[x, y]: [f64; 2]| [across.at(spaced(x)), up.at(spaced(y))];

    let mut shapes = String::new();
    if (is_count || !law.support().is_discrete()) && !model.has_precisions() {
        let edge = |sds: f64| {
            (0..=CURVE_POINTS).map(move |step| {
                let share = f64::from(step) / f64::from(CURVE_POINTS);
                let mean =
                    range[0] + (range[1] - range[0]) * if is_count { share * share } else { share };
                let variance =
                    law.variance(Conditions { means: &[mean], spread: *spread, size: 1.0 });
                place([mean, mean + sds * variance.sqrt()])
            })
        };
        shapes += &path("area", edge(2.0).chain(edge(-2.0).rev()));
    }
    let mut ticks = Scale { values: range, ..across }.ticks(6.0, 0.0);
    if is_count && let Some(&(first, _)) = ticks.get(1) {
        // Square roots leave room for one more near 0.
        ticks.splice(
            1..1,
            Scale { values: [0.0, first], ..across }
                .ticks(5.0, 1.0)
                .into_iter()
                .skip(1)
                .take(1)
                .filter(|it| it.0 < first),
        );
    }
    ticks.iter_mut().for_each(|(value, _)| *value = spaced(*value));
    for (value, label) in &ticks {
        shapes += &(path("rule", across.pixels.map(|x| [x, up.at(*value)]))
            + &text([64.0, up.at(*value) + 4.0], "end", label));
    }
    shapes +=
        &(path("axis", range.map(|it| place([it, it]))) + &axis(across, up.pixels[0], &ticks));
    shapes.extend(points.iter().map(|&it| point(place(it))));
    shapes +=
        &text([(across.pixels[0] + across.pixels[1]) / 2.0, SIZE[1] - 6.0], "middle", "predicted");
    shapes += &format!(
        "<g transform=\"rotate(-90)\">{}</g>",
        text([-(up.pixels[0] + up.pixels[1]) / 2.0, 12.0], "middle", "observed")
    );
    image(SIZE, "observed against predicted", &shapes)
}
