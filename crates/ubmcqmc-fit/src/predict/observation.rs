//! The nodes and quantiles of a new observation in one row.

use gibbs_models::Lanes;
use ubmcqmc_estimator::Pooled;

use super::grid::{self, Grid, NODES};
use crate::derived::ZERO;
use crate::families::{ACCURACY, Conditions, ObservationLaw, Support};
use crate::problem::{Knots, RowSketch};

#[derive(Debug, Clone, Copy)]
pub(super) struct Observation {
    pub(super) law: &'static dyn ObservationLaw,
    /// Its trials or its precision, and otherwise 1.
    pub(super) size: f64,
}

impl Observation {
    /// On the straight scale.
    pub(super) fn rough_draw(self, mean: f64, rough_spread: f64, score: f64) -> f64 {
        let given = Conditions { means: &[mean], spread: rough_spread, size: self.size };
        self.straight(self.law.rough_draw(given, score))
    }

    /// How much of the observation's width is the doubt about its predictor.
    pub(super) fn share_of_predictor(self, row: &RowSketch) -> f64 {
        let [low, high] = [1, 3].map(|knot| {
            self.straight(self.trials().unwrap_or(1.0) * self.law.link().mean(row.predictor[knot]))
        });
        // A count hardly varies if it is nearly always at an end of its range.
        Some((high - low) / (row.observation[3] - row.observation[1]))
            .filter(|it| it.is_finite())
            .unwrap_or(0.0)
    }

    /// The mean response under which about half of the observations are at most `node`.
    pub(super) fn mean_at(self, node: f64) -> f64 {
        if self.is_discrete() { (node + 0.5) / self.size } else { node }
    }

    fn is_discrete(self) -> bool {
        self.law.support().is_discrete()
    }

    fn trials(self) -> Option<f64> {
        (self.law.support() == Support::Successes).then_some(self.size)
    }

    fn straight(self, y: f64) -> f64 {
        self.law.support().straight(y, self.size)
    }

    fn bent(self, straight: f64) -> f64 {
        self.law.support().bent(straight, self.size)
    }

    fn largest(self) -> f64 {
        self.trials().unwrap_or(f64::MAX)
    }

    /// Those of a count are whole, and differ as far as its range allows.
    pub(super) fn nodes(self, knots: &Knots) -> [f64; NODES] {
        let mut nodes = grid::nodes(knots).map(|it| self.bent(it));
        if self.is_discrete() {
            let mut least = 0.0;
            for (index, node) in nodes.iter_mut().enumerate() {
                let room = self.largest() - (NODES - index) as f64;
                *node = node.floor().min(room).max(least).min(self.largest());
                least = *node + 1.0;
            }
        }
        nodes
    }

    pub(super) fn cdfs(self, nodes: &[f64; NODES], means: Lanes, spread: Lanes) -> [Lanes; NODES] {
        let mut out = [ZERO; NODES];
        self.law.cdfs(nodes, Conditions { means: &[means], spread, size: self.size }, &mut out);
        out
    }

    /// With its error. That of a count is a quarter of the range that two standard errors of its CDF allow.
    pub(super) fn quantile(self, knots: &Knots, cdf: &[Pooled], probability: f64) -> [f64; 2] {
        let nodes = self.nodes(knots);
        if self.law.support() == Support::Real {
            return Grid { nodes: &nodes, cdf }.quantile(probability);
        }
        let cdf = Vec::from_iter(
            cdf.iter().map(|it| it.derived(it.value(), it.standard_error().hypot(ACCURACY))),
        );
        let grid = Grid { nodes: &nodes.map(|it| self.straight(it)), cdf: &cdf };
        let [value, error] = grid.quantile(probability);
        if !self.is_discrete() {
            return [self.bent(value), 0.5 * (self.bent(value + error) - self.bent(value - error))];
        }
        let [low, middle, high] = [-2.0, 0.0, 2.0].map(|errors| {
            let above = grid.first_reaching(probability, -errors);
            let least = above.checked_sub(1).map_or(0.0, |at| nodes[at] + 1.0);
            self.bent(value + errors * error)
                .ceil()
                .max(least)
                .min(nodes.get(above).copied().unwrap_or(self.largest()))
                + 0.0
        });
        [middle, 0.25 * (high - low)]
    }
}
