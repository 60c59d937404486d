//! Plots of a line within two bands. Each place has the ends of an interval, the quartiles and the median.

use super::svg::{Scale, axis, image, path, text};

const SIZE: [f64; 2] = [440.0, 260.0];

/// The median is the line.
pub fn curve(places: &[f64], bands: &[[f64; 5]]) -> String {
    let medians = Vec::from_iter(bands.iter().map(|it| it[4]));
    plot(places, &medians, bands, "mean response")
}

/// From the shares of cells that divide a range evenly.
pub fn density([from, to]: [f64; 2], observed: &[f64], bands: &[[f64; 5]]) -> String {
    let width = (to - from) / observed.len() as f64;
    let places = Vec::from_iter((0..observed.len()).map(|cell| from + width * (cell as f64 + 0.5)));
    let observed = Vec::from_iter(observed.iter().map(|share| share / width));
    let bands = Vec::from_iter(bands.iter().map(|it| it.map(|share| share / width)));
    plot(&places, &observed, &bands, "density of the data and of replicated data")
}

fn plot(places: &[f64], line: &[f64], bands: &[[f64; 5]], description: &'static str) -> String {
    let range = |all: &[f64]| {
        [f64::min, f64::max].map(|pick| all.iter().copied().reduce(pick).unwrap_or_default())
    };
    let across = Scale { values: range(places), pixels: [64.0, SIZE[0] - 16.0] };
    let up = Scale {
        values: range(&[line, bands.as_flattened()].concat()),
        pixels: [SIZE[1] - 24.0, 8.0],
    };
    let point = |(x, y): (&f64, f64)| [across.at(*x), up.at(y)];
    let edge = |mark: usize| places.iter().zip(bands.iter().map(move |it| it[mark])).map(point);
    let rule = |(value, label): &(f64, String)| {
        path("rule", across.pixels.map(|x| [x, up.at(*value)]))
            + &text([58.0, up.at(*value) + 4.0], "end", label)
    };
    let shapes = [
        up.ticks(6.0, 0.0).iter().map(rule).collect(),
        path("area", edge(0).chain(edge(1).rev())),
        path("core", edge(2).chain(edge(3).rev())),
        path("line", places.iter().zip(line.iter().copied()).map(point)),
        axis(across, up.pixels[0], &across.ticks(6.0, 0.0)),
    ];
    image(SIZE, description, &shapes.concat())
}
