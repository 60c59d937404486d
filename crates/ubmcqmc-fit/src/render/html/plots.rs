//! The page's plots.

use ubmcqmc_estimator::{Marginal, MeetingTimes};

use super::svg::{Scale, axis, dot, image, path, text};
use crate::Interval;

const INTERVAL_WIDTH: f64 = 420.0;
const ROW_HEIGHT: f64 = 28.0;
const CURVE_POINTS: u32 = 80;
const MOST_BARS: u64 = 60;

fn quantile(marginal: &Marginal, probability: f64) -> f64 {
    marginal.quantile(probability).map_or(0.0, |it| it.value())
}

/// One image for each marginal times its factor, on one scale, and then an image of that scale.
pub fn intervals(scaled: &[(&Marginal, f64)], interval: Interval) -> (Vec<String>, String) {
    let [low, median, high] = interval.percentiles().map(|percent| percent / 100.0);
    let marks = |&(marginal, factor): &(&Marginal, f64)| {
        [low, high, 0.25, 0.75, median].map(|at| factor * quantile(marginal, at))
    };
    marked_intervals(&Vec::from_iter(scaled.iter().map(marks)))
}

/// The same from each row's two ends, two quartiles and centre.
pub fn marked_intervals(rows: &[[f64; 5]]) -> (Vec<String>, String) {
    intervals_over_bars(rows, &[])
}

/// The same, over a bar from 0 in each row that has one.
pub fn intervals_over_bars(rows: &[[f64; 5]], bars: &[f64]) -> (Vec<String>, String) {
    let values =
        [f64::min, f64::max].map(|pick| rows.iter().flatten().chain(bars).copied().fold(0.0, pick));
    let scale = Scale { values, pixels: [16.0, INTERVAL_WIDTH - 16.0] };
    let (ticks, middle) = (scale.ticks(8.0, 0.0), ROW_HEIGHT / 2.0);
    let upright = |class, value| path(class, [0.0, ROW_HEIGHT].map(|y| [scale.at(value), y]));
    let grid = ticks.iter().map(|&(value, _)| upright("rule", value)).collect::<String>()
        + &upright("axis", 0.0);
    let row = |(index, marks): (usize, &[f64; 5])| {
        let bar = bars.get(index).map_or(String::new(), |&value| {
            let corners =
                [[0.0, 3.0], [value, 3.0], [value, ROW_HEIGHT - 3.0], [0.0, ROW_HEIGHT - 3.0]];
            path("area", corners.map(|[x, y]| [scale.at(x), y]))
        });
        let [low, high, lower, upper, median] = marks.map(|value| [scale.at(value), middle]);
        let shapes = [
            grid.clone(),
            bar,
            path("line", [low, high]),
            path("thick", [lower, upper]),
            dot(median),
        ];
        image([INTERVAL_WIDTH, ROW_HEIGHT], "posterior interval", &shapes.concat())
    };
    (
        rows.iter().enumerate().map(row).collect(),
        image([INTERVAL_WIDTH, ROW_HEIGHT], "scale", &axis(scale, 0.5, &ticks)),
    )
}

pub fn density(marginal: &Marginal, interval: Interval) -> String {
    let (size, base) = ([230.0, 120.0], 98.0);
    let [low, _, high] = interval.percentiles().map(|percent| percent / 100.0);
    let outer = low.min(0.002);
    let across = Scale {
        values: [outer, 1.0 - outer].map(|at| quantile(marginal, at)),
        pixels: [10.0, size[0] - 10.0],
    };
    let curve = |[from, to]: [f64; 2]| {
        let xs = (0..=CURVE_POINTS)
            .map(move |step| from + (to - from) * f64::from(step) / f64::from(CURVE_POINTS));
        xs.map(|x| [x, marginal.density(x)])
    };
    let peak = curve(across.values).map(|[_, y]| y).fold(0.0, f64::max);
    let up = Scale { values: [0.0, peak], pixels: [base, 6.0] };
    let place = |[x, y]: [f64; 2]| [across.at(x), up.at(y)];
    let inside = [low, high].map(|at| quantile(marginal, at));
    let shaded = [[inside[0], 0.0]].into_iter().chain(curve(inside)).chain([[inside[1], 0.0]]);
    let mut shapes =
        path("area", shaded.map(place)) + &path("line", curve(across.values).map(place));
    if (across.values[0]..across.values[1]).contains(&0.0) {
        shapes += &path("axis", [[0.0, 0.0], [0.0, peak]].map(place));
    }
    image(size, "posterior density", &(shapes + &axis(across, base, &across.ticks(5.0, 0.0))))
}

/// Both plots of the chains have steps across, and horizontal rules at `levels`.
fn over_steps(
    last: u64,
    up: [f64; 2],
    levels: &[(f64, String)],
    description: &'static str,
    draw: impl Fn(&dyn Fn([f64; 2]) -> [f64; 2]) -> String,
) -> String {
    let across = Scale { values: [0.0, last as f64 + 1.0], pixels: [48.0, 430.0] };
    let up = Scale { values: up, pixels: [180.0, 10.0] };
    let rule = |(level, label): &(f64, String)| {
        path("rule", across.pixels.map(|x| [x, up.at(*level)]))
            + &text([42.0, up.at(*level) + 4.0], "end", label)
    };
    let shapes = [
        levels.iter().map(rule).collect(),
        draw(&|[x, y]| [across.at(x), up.at(y)]),
        axis(across, 180.0, &across.ticks(8.0, 1.0)),
        text([239.0, 212.0], "middle", "step"),
    ];
    image([440.0, 218.0], description, &shapes.concat())
}

pub fn meeting_times(times: &MeetingTimes) -> String {
    let width = times.max().div_ceil(MOST_BARS).max(1);
    let mut counts = vec![0.0; (times.max() / width + 1) as usize];
    times.histogram().for_each(|(time, pairs)| counts[(time / width) as usize] += pairs as f64);
    let up = [0.0, counts.iter().copied().fold(1.0, f64::max)];
    let levels = Scale { values: up, pixels: up }.ticks(5.0, 1.0);
    over_steps(times.max() + width, up, &levels, "histogram of meeting times", |place| {
        let bar = |(index, &count): (usize, &f64)| {
            let [left, right] =
                [0.08, 0.92].map(|share| (index as f64 + share) * width as f64 - 0.5);
            path("bars", [[left, 0.0], [left, count], [right, count], [right, 0.0]].map(place))
        };
        counts.iter().enumerate().filter(|&(_, &count)| count > 0.0).map(bar).collect()
    })
}

/// On a logarithmic scale, down to what one pair can show.
pub fn distance_bound(times: &MeetingTimes, burn_in: u64) -> String {
    let decades = (times.pairs() as f64).log10().ceil().max(1.0) as i32;
    let label = |decade: i32| {
        if decade < 4 { 10_f64.powi(-decade).to_string() } else { format!("1e-{decade}") }
    };
    let levels: Vec<(f64, String)> =
        (0..=decades).map(|decade| (f64::from(-decade), label(decade))).collect();
    let (up, last) = ([f64::from(-decades), 0.0], times.max().max(burn_in.min(4 * times.max())));
    over_steps(last, up, &levels, "bound on the distance to the posterior", |place| {
        let steps = (0..times.max()).step_by(times.max().div_ceil(400).max(1) as usize);
        let bounds = steps
            .map(|step| [step as f64, times.distance_bound(step).max(f64::MIN_POSITIVE).log10()]);
        let mut shapes = path("line", bounds.map(place));
        if burn_in <= last {
            let [bottom, top] = up.map(|level| place([burn_in as f64, level]));
            shapes +=
                &(path("axis", [bottom, top]) + &text([top[0], top[1] - 3.0], "middle", "burn-in"));
        }
        shapes
    })
}
