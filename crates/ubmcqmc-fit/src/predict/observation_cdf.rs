//! Estimates of a new observation's CDF from one state.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes};

use super::grid::NODES;
use super::observation::Observation;
use super::predictor_cdf::{Node, Ratios};
use crate::derived::Reading;
use crate::families::ObservationLaw;
use crate::problem::{Knots, RowSketch};

/// If the predictor makes up more of an observation's width than this, the CDF is nearly a step in it.
const STEEP_SHARE: f64 = 0.9;

pub(super) struct ObservationCdf {
    observation: Observation,
    nodes: [f64; NODES],
    controls: Controls,
}

enum Controls {
    /// For each node, the weights of the predictor's first two terms and of the spread's gap.
    Smooth(Box<[[f64; 3]; NODES]>),
    /// For each node, the predictor at which the CDF steps.
    Steep(Box<[Node; NODES]>),
}

impl ObservationCdf {
    /// None if the row has no size. `normal` is the predictor's mean and sd under the approximation.
    pub(super) fn new(
        law: &'static dyn ObservationLaw,
        row: &RowSketch,
        spread: &Knots,
        normal: Option<[f64; 2]>,
    ) -> Option<Self> {
        let link = law.link();
        let observation = (row.size > 0.0).then_some(Observation { law, size: row.size })?;
        let nodes = observation.nodes(&row.observation);
        if observation.share_of_predictor(row) > STEEP_SHARE {
            let steps =
                nodes.map(|node| Node::new(link.predictor(observation.mean_at(node)), normal));
            return Some(Self { observation, nodes, controls: Controls::Steep(Box::new(steps)) });
        }
        // The weights are differences of the CDF, about one sd either way in the predictor and in the spread.
        let [_, low, centre, high, _] = row.predictor;
        let (step, sd) = (0.5 * (high - low), normal.map_or(0.0, |[_, sd]| sd));
        let predictors: Lanes =
            from_fn(|lane| centre + step * (f64::from(lane == 1) - f64::from(lane == 2)));
        let spreads = from_fn::<_, LANES, _>(|lane| {
            spread[2 + usize::from(lane == 3) - usize::from(lane == 4)]
        });
        let weights =
            observation.cdfs(&nodes, predictors.map(|it| link.mean(it)), spreads).map(|at| {
                let curvature = 0.5 * (at[1] + at[2]) - at[0];
                let weights = [
                    (at[1] - at[2]) / (2.0 * step),
                    curvature * (sd / step).powi(2),
                    (at[3] - at[4]) / (spread[3] - spread[1]),
                ];
                weights.map(|weight| if weight.is_finite() { weight } else { 0.0 })
            });
        Some(Self { observation, nodes, controls: Controls::Smooth(Box::new(weights)) })
    }

    /// In multiply-adds.
    pub(super) fn cost(&self) -> u64 {
        self.observation.law.cdf_cost(self.nodes[NODES - 1])
    }

    /// `means` is the link at the reading.
    pub(super) fn evaluate(
        &self,
        reading: &Reading,
        ratios: Option<&Ratios>,
        means: Lanes,
        [spreads, spread_gaps]: [Lanes; 2],
    ) -> [Lanes; NODES] {
        let mut cdfs = self.observation.cdfs(&self.nodes, means, spreads);
        match &self.controls {
            Controls::Smooth(weights) => {
                let [gap, second, ..] = reading.terms();
                for (cdf, [a, b, c]) in cdfs.iter_mut().zip(&**weights) {
                    *cdf = from_fn(|lane| {
                        cdf[lane] + a * gap[lane] + b * second[lane] + c * spread_gaps[lane]
                    });
                }
            }
            Controls::Steep(steps) => {
                for (cdf, step) in cdfs.iter_mut().zip(&**steps) {
                    let [controlled, plain] = [step.cdf(reading, ratios), step.indicator(reading)];
                    *cdf = from_fn(|lane| cdf[lane] + controlled[lane] - plain[lane]);
                }
            }
        }
        cdfs
    }
}
