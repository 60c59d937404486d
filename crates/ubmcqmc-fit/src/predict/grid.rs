//! A law's quantiles, from its CDF at a few nodes.
//!
//! A quantile is nearly linear in its normal score, so few nodes are needed if it is interpolated in that.

use std::array::from_fn;

use inverse_cdf::normal;
use ubmcqmc_estimator::Pooled;

use crate::problem::Knots;

pub(super) const NODES: usize = 11;
/// In normal scores. It puts a node at each end of the usual interval.
const SPACING: f64 = END_SCORE / 3.0;
pub(super) const END_SCORE: f64 = 1.96;
pub(super) const END_NODES: [usize; 2] = [NODES / 2 - 3, NODES / 2 + 3];

/// Of a sample, which it reorders.
pub(super) fn knots(sample: &mut [f64]) -> Knots {
    sample.sort_unstable_by(f64::total_cmp);
    [-2.0, -1.0, 0.0, 1.0, 2.0]
        .map(|score| sample[(normal::cdf(score) * sample.len() as f64) as usize])
}

pub(super) fn nodes(knots: &Knots) -> [f64; NODES] {
    from_fn(|node| {
        let place = (node as f64 - (NODES / 2) as f64) * SPACING + 2.0;
        let below = (place as usize).min(knots.len() - 2);
        knots[below] + (place - below as f64) * (knots[below + 1] - knots[below])
    })
}

/// The nodes are in order.
pub(super) struct Grid<'a> {
    pub(super) nodes: &'a [f64],
    pub(super) cdf: &'a [Pooled],
}

/// A node, the normal score of the CDF there, and the error of that score.
type Point = [f64; 3];

impl Grid<'_> {
    /// The first node at which the CDF, moved by so many `errors`, reaches `probability`.
    pub(super) fn first_reaching(&self, probability: f64, errors: f64) -> usize {
        let reaches = |it: &Pooled| it.value() + errors * it.standard_error() >= probability;
        self.cdf.iter().position(reaches).unwrap_or(self.cdf.len())
    }

    /// With its error, which includes an estimate of that of interpolation.
    pub(super) fn quantile(&self, probability: f64) -> [f64; 2] {
        let (score, mut points) = (normal::quantile(probability), self.points());
        let above = self.first_reaching(probability, 0.0);
        let [low, high] =
            [above.checked_sub(1), Some(above)].map(|at| self.nodes.get(at?).copied());
        if points.len() < 2 {
            let span = self.nodes[self.nodes.len() - 1] - self.nodes[0];
            let [low, high] =
                [low.unwrap_or(self.nodes[0] - span), high.unwrap_or(self.nodes[0] + 2.0 * span)];
            return [0.5 * (low + high), 0.25 * (high - low)];
        }
        let next = points.partition_point(|point| point[1] < score).clamp(1, points.len() - 1);
        let [[from, before, first_error], [to, after, second_error]] =
            [points[next - 1], points[next]];
        let (slope, share) = ((to - from) / (after - before), (score - before) / (after - before));
        let noise = slope * ((1.0 - share).abs() * first_error + share.abs() * second_error);

        points.sort_by(|a, b| (a[1] - score).abs().total_cmp(&(b[1] - score).abs()));
        // Beyond the nodes, a polynomial of high degree would swing too far.
        let most = if (0.0..=1.0).contains(&share) { 5 } else { 3 }.min(points.len());
        let [value, rougher] = [most, most - 1].map(|count| polynomial(&points[..count], score));
        [
            value.max(low.unwrap_or(f64::MIN)).min(high.unwrap_or(f64::MAX)),
            noise.hypot(value - rougher),
        ]
    }

    /// The nodes whose CDF is clear of 0 and 1, and of that of the node before.
    fn points(&self) -> Vec<Point> {
        let mut points: Vec<Point> = Vec::new();
        for (&node, cdf) in self.nodes.iter().zip(self.cdf) {
            let (tail, score) = (cdf.value().min(1.0 - cdf.value()), normal::quantile(cdf.value()));
            if tail > 1e-7 + 3.0 * cdf.standard_error()
                && points.last().is_none_or(|last| node > last[0] && score > last[1] + 0.02)
            {
                points.push([node, score, cdf.standard_error() / normal::log_density(score).exp()]);
            }
        }
        points
    }
}

fn polynomial(points: &[Point], score: f64) -> f64 {
    let term = |point: &Point| {
        let others = points.iter().filter(|other| other[1] != point[1]);
        (point[0] - points[0][0])
            * others.map(|other| (score - other[1]) / (point[1] - other[1])).product::<f64>()
    };
    points[0][0] + points.iter().map(term).sum::<f64>()
}
