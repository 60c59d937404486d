use gibbs_models::{Transform, Warp};

use super::histogram::{CELLS, position, value_at};
use super::moments::with_rounding;
use crate::Pooled;

/// A tail with fewer states than this says too little of its own error.
const FEW_STATES: f64 = 5.0;
/// A density is taken over this many cells on each side, since one cell's is noisy.
const SMOOTHING_CELLS: f64 = 2.0;
const BISECTIONS: usize = 48;

/// The posterior law of one continuous parameter.
///
/// A run estimates the CDF without bias at 127 points. Those estimates are then kept within 0 and
/// 1, sorted and interpolated, so neither the CDF nor a quantile given here is exactly unbiased.
/// Their errors include an estimate of the error of interpolation.
#[derive(Debug, Clone, PartialEq)]
pub struct Marginal {
    centre: f64,
    /// 0 for a constant.
    scale: f64,
    transform: Transform,
    warp: Option<Warp>,
    /// At every edge of the cells, the infinite ones too.
    cdf: Vec<f64>,
    errors: Vec<f64>,
    replicates: usize,
    /// The probability that one averaged state stands for.
    resolution: f64,
}

impl Marginal {
    /// `edges` has the CDF at the upper edge of each cell, from `states` averaged states.
    pub(super) fn new(
        [centre, scale]: [f64; 2],
        transform: Transform,
        warp: Option<Warp>,
        edges: &[Pooled],
        states: f64,
    ) -> Self {
        let inner = || edges[..CELLS - 1].iter();
        let mut cdf: Vec<f64> = inner().map(|edge| edge.value().clamp(0.0, 1.0)).collect();
        // Noise can make the estimates fall. Sorting never takes them farther from a true CDF.
        cdf.sort_by(f64::total_cmp);
        let errors: Vec<f64> = inner().map(Pooled::standard_error).collect();
        Self {
            centre,
            scale,
            transform,
            warp,
            cdf: [&[0.0], &cdf[..], &[1.0]].concat(),
            errors: [&[0.0], &errors[..], &[0.0]].concat(),
            replicates: edges[0].replicates(),
            resolution: states.recip(),
        }
    }

    /// Returns the probability of a value up to `x`. It gives `None` for NaN.
    ///
    /// In a tail that few states reached, the error is at least one over the number of states.
    pub fn cdf(&self, x: f64) -> Option<Pooled> {
        if x.is_nan() {
            return None;
        } else if self.scale == 0.0 {
            return Some(Pooled::new(f64::from(x >= self.centre), 0.0, self.replicates));
        }
        let at = self.position_of(x);
        let cell = cell_of(at);
        let value = self.interpolate::<6>(at).clamp(self.cdf[cell], self.cdf[cell + 1]);
        let is_sparse = value.min(1.0 - value) < FEW_STATES * self.resolution;
        let floor = if is_sparse { self.resolution } else { 0.0 };
        let error = self.sampling_error(at).hypot(self.interpolation_error(at)).max(floor);
        Some(Pooled::new(value, error, self.replicates))
    }

    /// Returns the probability of a value above `x`, with the error of [`cdf`](Self::cdf).
    pub fn tail(&self, x: f64) -> Option<Pooled> {
        self.cdf(x).map(|below| below.transformed(1.0 - below.value(), 1.0))
    }

    /// Returns the value that has this `probability` below it. It gives `None` unless that is
    /// inside (0, 1).
    pub fn quantile(&self, probability: f64) -> Option<Pooled> {
        if !(probability > 0.0 && probability < 1.0) {
            return None;
        }
        let at = self.invert(probability);
        let [x, _] = self.value_at(at);
        let error = self.sampling_error(at).hypot(self.interpolation_error(at)) / self.slope(at);
        // The outermost cells have no end.
        let is_beyond = !(1..CELLS - 1).contains(&cell_of(at));
        let error = if is_beyond { error.max(x.abs()) } else { error };
        let [value, unit] = self.in_own_units(x);
        Some(with_rounding(Pooled::new(value, unit * error, self.replicates), unit))
    }

    /// Returns the density at `x`, smoothed over about a quarter of an sd. It is 0 for a constant.
    pub fn density(&self, x: f64) -> f64 {
        let at = self.position_of(x);
        let [_, slope] = self.transform.at(self.transform.inverse(x));
        let density = self.slope_over(at, SMOOTHING_CELLS) / (slope * self.scale);
        if density.is_finite() { density.max(0.0) } else { 0.0 }
    }

    /// The part of a quantile's error that a longer run would shrink.
    pub(crate) fn quantile_noise(&self, probability: f64) -> f64 {
        let at = self.invert(probability);
        self.in_own_units(self.value_at(at)[0])[1] * self.sampling_error(at) / self.slope(at)
    }

    /// The parameter at a standardized value, and its derivative.
    fn in_own_units(&self, x: f64) -> [f64; 2] {
        let [value, slope] = self.transform.at(self.centre + self.scale * x);
        [value.min(f64::MAX), (slope * self.scale).min(f64::MAX)]
    }

    fn position_of(&self, x: f64) -> f64 {
        let x = (self.transform.inverse(x) - self.centre) / self.scale;
        position(self.warp.map_or(x, |warp| warp.at(x.clamp(-1e100, 1e100))[0]))
    }

    /// The standardized parameter at a position, and its derivative.
    fn value_at(&self, position: f64) -> [f64; 2] {
        let [y, stretch] = value_at(position);
        self.warp.map_or([y, stretch], |warp| {
            let x = warp.inverse(y);
            [x, stretch / warp.at(x)[1]]
        })
    }

    fn invert(&self, probability: f64) -> f64 {
        let high = self.cdf.partition_point(|&value| value < probability) as f64;
        let [mut low, mut high] = [high - 1.0, high];
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (low + high);
            *(if self.interpolate::<6>(middle) < probability { &mut low } else { &mut high }) =
                middle;
        }
        low.clamp(0.01, CELLS as f64 - 0.01)
    }

    /// The density of the standardized parameter, over as many cells as make it positive.
    fn slope(&self, at: f64) -> f64 {
        let widths =
            (0..=CELLS.ilog2()).map(|doublings| SMOOTHING_CELLS * f64::from(1 << doublings));
        let mut slopes = widths.map(|cells| self.slope_over(at, cells));
        slopes.find(|&slope| slope > 0.0).unwrap_or(f64::MIN_POSITIVE)
    }

    fn slope_over(&self, at: f64, cells: f64) -> f64 {
        let [low, high] = [(at - cells).max(0.0), (at + cells).min(CELLS as f64)];
        (self.interpolate::<4>(high) - self.interpolate::<4>(low))
            / (high - low)
            / self.value_at(at)[1]
    }

    fn sampling_error(&self, at: f64) -> f64 {
        let (cell, within) = (cell_of(at), at - cell_of(at) as f64);
        (1.0 - within) * self.errors[cell] + within * self.errors[cell + 1]
    }

    fn interpolation_error(&self, at: f64) -> f64 {
        self.interpolate::<6>(at) - self.interpolate::<4>(at)
    }

    /// The polynomial through the nearest `NODES` edges.
    fn interpolate<const NODES: usize>(&self, at: f64) -> f64 {
        let first = (cell_of(at) + 1).saturating_sub(NODES / 2).min(CELLS + 1 - NODES);
        let nodes = first..first + NODES;
        let term = |node: usize| {
            let others = nodes.clone().filter(|&other| other != node).map(|other| other as f64);
            self.cdf[node]
                * others.map(|other| (at - other) / (node as f64 - other)).product::<f64>()
        };
        nodes.clone().map(term).sum()
    }
}

fn cell_of(position: f64) -> usize {
    (position as usize).min(CELLS - 1)
}
