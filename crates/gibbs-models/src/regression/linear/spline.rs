//! A law on the line whose log density joins points of another's by straight lines.

use std::array::from_fn;

use crate::{LANES, Lanes};

struct Refinement {
    first_knots: usize,
    /// A piece is split until it is about this near the true log density.
    error: f64,
    /// Or until it lies this far below the highest knot, and shows no sign of a peak.
    depth: f64,
    most_rounds: usize,
    most_knots: usize,
}

const REFINEMENT: Refinement =
    Refinement { first_knots: 64, error: 1e-3, depth: 40.0, most_rounds: 60, most_knots: 20_000 };

#[derive(Debug, Clone, Copy)]
struct Knot {
    at: f64,
    level: f64,
    slope: f64,
}

/// It is near enough to the true law to serve as a proposal that is almost never refused, however many modes that has.
#[derive(Debug, Clone)]
pub(super) struct Spline {
    knots: Vec<Knot>,
    /// At each knot, not normalized.
    cumulative: Vec<f64>,
}

impl Spline {
    /// `log_density` also gives the derivative. `hint` is a place where a narrow peak may hide. None if it is nowhere finite.
    pub(super) fn new(
        [low, high]: [f64; 2],
        hint: f64,
        mut log_density: impl FnMut(Lanes) -> [Lanes; 2],
    ) -> Option<Self> {
        let even = |step: usize| low + (high - low) * step as f64 / REFINEMENT.first_knots as f64;
        let mut wanted =
            Vec::from_iter((0..=REFINEMENT.first_knots).map(even).chain([hint.clamp(low, high)]));
        let mut knots: Vec<Knot> = Vec::new();
        let mut top = f64::NEG_INFINITY;
        for _ in 0..REFINEMENT.most_rounds {
            for places in wanted.chunks(LANES) {
                let [levels, slopes] = log_density(from_fn(|lane| places[lane % places.len()]));
                let found = places.iter().enumerate().map(|(lane, &at)| Knot {
                    at,
                    level: levels[lane],
                    slope: slopes[lane],
                });
                knots.extend(found.filter(|it| (it.level + it.slope).is_finite()));
            }
            knots.sort_by(|a, b| a.at.total_cmp(&b.at));
            knots.dedup_by_key(|it| it.at);
            top = knots.iter().map(|it| it.level).fold(top, f64::max);
            let rough = knots.windows(2).filter(|pair| is_rough(pair[0], pair[1], top));
            wanted = rough.map(|pair| 0.5 * (pair[0].at + pair[1].at)).collect();
            if wanted.is_empty() || knots.len() > REFINEMENT.most_knots {
                break;
            }
        }
        let mut cumulative = vec![0.0];
        for (piece, pair) in knots.windows(2).enumerate() {
            let fall = (pair[1].level - pair[0].level).abs().max(1e-300);
            let height = (pair[0].level.max(pair[1].level) - top).exp();
            cumulative.push(
                cumulative[piece] - (pair[1].at - pair[0].at) * height * (-fall).exp_m1() / fall,
            );
        }
        cumulative.last()?.is_normal().then_some(Self { knots, cumulative })
    }

    /// Returns the quantile, and the spline's log density there, up to the constant that the true one lacks.
    pub(super) fn quantile(&self, probability: f64) -> [f64; 2] {
        let last = self.knots.len() - 1;
        let mass = probability * self.cumulative[last];
        let piece = self.cumulative[1..last].partition_point(|&it| it < mass);
        let within =
            (mass - self.cumulative[piece]) / (self.cumulative[piece + 1] - self.cumulative[piece]);
        // It is measured from the higher end, so that nothing overflows.
        let [left, right] = [self.knots[piece], self.knots[piece + 1]];
        let (from, to, within) = if left.level >= right.level {
            (left, right, within)
        } else {
            (right, left, 1.0 - within)
        };
        let fall = (from.level - to.level).max(1e-200);
        let share = (-(within * (-fall).exp_m1()).ln_1p() / fall).clamp(0.0, 1.0);
        [from.at + share * (to.at - from.at), from.level - share * fall]
    }
}

fn is_rough(left: Knot, right: Knot, top: f64) -> bool {
    let width = right.at - left.at;
    let rise = right.level - left.level;
    let error = ((left.slope * width - rise).abs() + (right.slope * width - rise).abs()) / 8.0;
    let has_peak = left.slope > 0.0 && right.slope < 0.0;
    error > REFINEMENT.error && (has_peak || left.level.max(right.level) > top - REFINEMENT.depth)
}
