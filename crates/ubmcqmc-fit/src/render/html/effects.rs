//! The plots of one kind of group effect, with its levels in the order of their means.

use inverse_cdf::normal;

use super::svg::{Scale, axis, image, path};
use crate::{GroupEffect, Interval};

const SIZE: [f64; 2] = [440.0, 340.0];
/// More would not fit the height.
pub const MOST_DRAWN: usize = 300;

/// The ends of the interval, the quartiles and the centre of a normal law with the effect's mean and sd.
pub fn marks(effect: &GroupEffect, interval: Interval) -> [f64; 5] {
    let [low, _, high] = interval.percentiles().map(|percent| percent / 100.0);
    [low, high, 0.25, 0.75, 0.5]
        .map(|at| effect.mean.value() + normal::quantile(at) * effect.sd.value())
}

/// For levels that are too many to name. It draws an even selection of them, with the first and the last.
pub fn plot(rows: &[[f64; 5]]) -> String {
    let count = rows.len().min(MOST_DRAWN);
    let drawn =
        Vec::from_iter((0..count).map(|at| rows[at * (rows.len() - 1) / (count - 1).max(1)]));
    let values = [f64::min, f64::max].map(|pick| drawn.iter().flatten().copied().fold(0.0, pick));
    let across = Scale { values, pixels: [16.0, SIZE[0] - 16.0] };
    let down = Scale { values: [-1.0, count as f64], pixels: [0.0, SIZE[1] - 22.0] };
    let place = |row: usize, value: f64| [across.at(value), down.at(row as f64)];
    let bars = drawn
        .iter()
        .enumerate()
        .map(|(row, marks)| path("whisker", [marks[0], marks[1]].map(|it| place(row, it))));
    let shapes = [
        bars.collect(),
        path("axis", down.pixels.map(|y| [across.at(0.0), y])),
        path("line", drawn.iter().enumerate().map(|(row, marks)| place(row, marks[4]))),
        axis(across, down.pixels[1], &across.ticks(8.0, 0.0)),
    ];
    image(SIZE, "group effects in order", &shapes.concat())
}
