//! The function whose expectations give the predictions.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes, NormalApproximation};
use inverse_cdf::normal;
use ubmcqmc_estimator::{Draws, TestFunction};

use super::grid::{self, NODES};
use super::layout::Layout;
use super::observation::Observation;
use super::predictors::{Predictors, RowReadings};
use crate::derived::{Inputs, Reading, View, ZERO};
use crate::families::{Link, Noise};
use crate::problem::{Description, Knots, NewNumbers, Quantity, RowSketch, Sketch};

const CHUNK_ROWS: usize = 32;
/// Farther out in sds, control variates gain nothing for a CDF, and their terms would overflow.
const CONTROLLED_RANGE: f64 = 4.0;

pub(crate) struct Predictions {
    predictors: Predictors,
    layout: Layout,
    /// The place of the variance or the dispersion among the parameters.
    spread: Option<usize>,
    rows: Vec<Row>,
}

struct Row {
    quantities: Vec<Quantity>,
    /// Of the linear predictor. Each comes with Φ(c) and Φ(−c) at its standardized value c, if it is controlled.
    nodes: Vec<(f64, Option<[f64; 2]>)>,
    observation: Option<Box<ObservedNodes>>,
}

struct ObservedNodes {
    law: Observation,
    nodes: [f64; NODES],
    /// For each node, the weights of the predictor's first two terms and of the spread's gap.
    weights: [[f64; 3]; NODES],
}

impl Predictions {
    pub(crate) fn new(
        description: &Description,
        sketch: &Sketch,
        new: &NewNumbers,
        normal: Option<&NormalApproximation>,
    ) -> Self {
        let predictors = Predictors::new(description, new, 0..sketch.rows.len(), normal);
        let rules = description.model.family.rules();
        let row = |(index, row): (usize, &RowSketch)| {
            let law = predictors.lines.laws().map(|all| all[index * predictors.lines_per_row()]);
            let node = |node: f64| {
                let place = law
                    .map(|[mean, sd]| (node - mean) / sd)
                    .filter(|it| it.abs() <= CONTROLLED_RANGE);
                (node, place.map(|place| [place, -place].map(normal::cdf)))
            };
            let observe =
                || ObservedNodes::new(rules.noise(), rules.link(), row, &sketch.spread, law);
            Row {
                quantities: row.quantities.clone(),
                nodes: if sketch.has_intervals {
                    grid::nodes(&row.predictor).map(node).into()
                } else {
                    Vec::new()
                },
                observation: (sketch.has_observations && row.trials > 0.0)
                    .then(|| Box::new(observe())),
            }
        };
        Self {
            rows: sketch.rows.iter().enumerate().map(row).collect(),
            predictors,
            layout: Layout::of(sketch),
            spread: rules.noise().has_spread().then(|| description.parameters.len() - 1),
        }
    }

    /// Of one state, in multiply-adds.
    pub(crate) fn cost(&self) -> u64 {
        let of_lines = self.predictors.lines.len() as u64 * (self.predictors.lines.cost() + 100);
        let observed = self.rows.iter().filter_map(|row| row.observation.as_ref());
        of_lines
            + 25 * self.output_count() as u64
            + observed.map(|it| it.law.cost(&it.nodes)).sum::<u64>()
    }
}

impl TestFunction for Predictions {
    fn output_count(&self) -> usize {
        self.rows.len() * self.layout.len()
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        let (view, mut inputs, mut readings) =
            (View::from(draws), Inputs::default(), RowReadings::default());
        self.predictors.lines.prepare(view, &mut inputs);
        let [spreads, spread_means] =
            [view.parameters, view.means].map(|all| self.spread.map_or(ZERO, |at| all[at]));
        let spread_gaps = from_fn(|lane| spread_means[lane] - spreads[lane]);
        let chunks =
            self.rows.chunks(CHUNK_ROWS).zip(out.chunks_mut(CHUNK_ROWS * self.layout.len()));
        for (first, (rows, out)) in (0..).step_by(CHUNK_ROWS).zip(chunks) {
            self.predictors.read(&inputs, first..first + rows.len(), &mut readings);
            let ratios = if self.layout.predictor > 0 {
                mills_ratios(&readings.lines.deviations)
            } else {
                Vec::new()
            };
            for (index, (row, out)) in
                rows.iter().zip(out.chunks_mut(self.layout.len())).enumerate()
            {
                let (moments, rest) = out.split_at_mut(self.layout.moments);
                let (of_predictor, of_observation) = rest.split_at_mut(self.layout.predictor);
                for (place, (quantity, out)) in
                    row.quantities.iter().zip(moments.as_chunks_mut().0).enumerate()
                {
                    *out = self.predictors.moments(&readings, index, place, quantity);
                }
                let reading = readings.lines.get(index);
                predictor_cdf(&reading, ratios.get(index), &row.nodes, of_predictor);
                match &row.observation {
                    Some(observed) => observed.cdf(
                        &reading,
                        readings.means[index],
                        [spreads, spread_gaps],
                        of_observation,
                    ),
                    None => of_observation.fill(ZERO),
                }
            }
        }
    }
}

/// Φ(x)/φ(x) and Φ(−x)/φ(x). The clamp only touches values that no controlled node reads.
fn mills_ratios(deviations: &[Lanes]) -> Vec<[Lanes; 2]> {
    let arguments = Vec::from_iter(
        deviations
            .iter()
            .map(|x| [1.0, -1.0].map(|sign| x.map(|x| (sign * x).min(2.0 * CONTROLLED_RANGE)))),
    );
    let mut ratios = arguments.clone();
    let out = ratios.as_flattened_mut().as_flattened_mut();
    normal::log_cdf_slopes(arguments.as_flattened().as_flattened(), out)
        .unwrap_or_else(|_| out.fill(f64::NAN));
    out.iter_mut().for_each(|slope| *slope = slope.recip());
    ratios
}

/// With r = x + score, Stein's identity turns the CDF at c into Φ(c) − E[r·Φ(min(x, c))·Φ(−max(x, c))/φ(x)].
fn predictor_cdf(
    reading: &Reading,
    ratios: Option<&[Lanes; 2]>,
    nodes: &[(f64, Option<[f64; 2]>)],
    out: &mut [Lanes],
) {
    let sides = reading.stein.zip(ratios).map(|([x, score], ratios)| {
        ratios.map(|ratio| -> Lanes { from_fn(|lane| (x[lane] + score[lane]) * ratio[lane]) })
    });
    for (&(node, normal), out) in nodes.iter().zip(out) {
        let is_below = |lane: usize| reading.value[lane] <= node;
        *out = match normal.zip(sides.as_ref()) {
            Some(([lower, upper], [below, above])) => from_fn(|lane| {
                lower - if is_below(lane) { upper * below[lane] } else { lower * above[lane] }
            }),
            None => from_fn(|lane| f64::from(is_below(lane))),
        };
    }
}

impl ObservedNodes {
    /// The weights are differences of the CDF, about one sd either way in the predictor and in the spread.
    fn new(
        noise: Noise,
        link: Link,
        row: &RowSketch,
        spread: &Knots,
        normal: Option<[f64; 2]>,
    ) -> Self {
        let law = Observation { noise, trials: row.trials };
        let (nodes, [_, low, centre, high, _]) = (law.nodes(&row.observation), row.predictor);
        let step = 0.5 * (high - low);
        let predictors: Lanes =
            from_fn(|lane| centre + step * (f64::from(lane == 1) - f64::from(lane == 2)));
        let spreads = from_fn::<_, LANES, _>(|lane| {
            spread[2 + usize::from(lane == 3) - usize::from(lane == 4)]
        });
        let sd = normal.map_or(0.0, |[_, sd]| sd);
        let weights = law.cdfs(&nodes, predictors.map(|it| link.mean(it)), spreads).map(|at| {
            let curvature = 0.5 * (at[1] + at[2]) - at[0];
            let weights = [
                (at[1] - at[2]) / (2.0 * step),
                curvature * (sd / step).powi(2),
                (at[3] - at[4]) / (spread[3] - spread[1]),
            ];
            weights.map(|weight| if weight.is_finite() { weight } else { 0.0 })
        });
        Self { law, nodes, weights }
    }

    fn cdf(
        &self,
        reading: &Reading,
        means: Lanes,
        [spreads, spread_gaps]: [Lanes; 2],
        out: &mut [Lanes],
    ) {
        let [gap, second, ..] = reading.terms();
        for ((out, cdf), [a, b, c]) in
            out.iter_mut().zip(self.law.cdfs(&self.nodes, means, spreads)).zip(self.weights)
        {
            *out = from_fn(|lane| {
                cdf[lane] + a * gap[lane] + b * second[lane] + c * spread_gaps[lane]
            });
        }
    }
}
