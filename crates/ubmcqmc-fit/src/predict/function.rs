//! The function whose expectations give the predictions.

use gibbs_models::{Lanes, NormalApproximation};
use ubmcqmc_estimator::{Draws, TestFunction};

use super::grid;
use super::layout::Layout;
use super::observation_cdf::ObservationCdf;
use super::predictor_cdf::{self, Node};
use super::predictors::{Predictors, RowReadings};
use crate::derived::{Inputs, View, ZERO};
use crate::problem::{Description, NewNumbers, Quantity, Sketch};

const CHUNK_ROWS: usize = 32;

pub(crate) struct Predictions {
    pub(super) predictors: Predictors,
    pub(super) rows: Vec<Row>,
    layout: Layout,
    /// Its place among the parameters.
    spread: Option<usize>,
    pub(crate) parameter_count: usize,
}

pub(super) struct Row {
    pub(super) quantities: Vec<Quantity>,
    /// Of the linear predictor.
    nodes: Vec<Node>,
    pub(super) observation: Option<ObservationCdf>,
}

impl Predictions {
    /// Of some `rows` of the sketch.
    pub(crate) fn new(
        description: &Description,
        sketch: &Sketch,
        new: &NewNumbers,
        rows: &[usize],
        normal: Option<&NormalApproximation>,
    ) -> Self {
        let predictors = Predictors::new(description, new, rows.iter().copied(), normal);
        let layout = Layout::of(sketch);
        let row = |(index, &row): (usize, &usize)| {
            let (row, law) = (
                &sketch.rows[row],
                predictors.lines.laws().map(|all| all[index * predictors.lines_per_row()]),
            );
            Row {
                quantities: row.quantities.clone(),
                nodes: grid::nodes(&row.predictor)[..layout.predictor]
                    .iter()
                    .map(|&node| Node::new(node, law))
                    .collect(),
                observation: ObservationCdf::new(
                    description.model.family.law(),
                    row,
                    &sketch.spread,
                    law,
                ),
            }
        };
        Self {
            rows: rows.iter().enumerate().map(row).collect(),
            predictors,
            layout,
            spread: description.parameters.spread(),
            parameter_count: description.parameters.len(),
        }
    }

    /// Of one state, in multiply-adds.
    pub(crate) fn cost(&self) -> u64 {
        let of_lines = self.predictors.lines.len() as u64 * (self.predictors.lines.cost() + 100);
        let observed = self.rows.iter().filter_map(|row| row.observation.as_ref());
        of_lines + 25 * self.output_count() as u64 + observed.map(ObservationCdf::cost).sum::<u64>()
    }

    pub(crate) fn write(&self, view: View<'_>, out: &mut [Lanes]) {
        let (mut inputs, mut readings) = (Inputs::default(), RowReadings::default());
        self.predictors.lines.prepare(view, &mut inputs);
        let spread = self.spread(view);
        let chunks =
            self.rows.chunks(CHUNK_ROWS).zip(out.chunks_mut(CHUNK_ROWS * self.layout.len()));
        for (first, (rows, out)) in (0..).step_by(CHUNK_ROWS).zip(chunks) {
            self.predictors.read(&inputs, first..first + rows.len(), &mut readings);
            let ratios = predictor_cdf::ratios(if self.layout.predictor > 0 {
                &readings.lines.deviations
            } else {
                &[]
            });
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
                let (reading, ratios) = (&readings.lines.get(index), ratios.get(index));
                row.nodes
                    .iter()
                    .zip(of_predictor)
                    .for_each(|(node, out)| *out = node.cdf(reading, ratios));
                match row.observation.as_ref().filter(|_| !of_observation.is_empty()) {
                    Some(cdf) => of_observation.copy_from_slice(&cdf.evaluate(
                        reading,
                        ratios,
                        readings.means[index],
                        spread,
                    )),
                    None => of_observation.fill(ZERO),
                }
            }
        }
    }

    /// The variance or the dispersion, with its gap.
    pub(super) fn spread(&self, view: View<'_>) -> [Lanes; 2] {
        let Some(place) = self.spread else { return [[1.0; _], ZERO] };
        let [values, means] = [view.parameters[place], view.means[place]];
        [values, std::array::from_fn(|lane| means[lane] - values[lane])]
    }
}

impl TestFunction for Predictions {
    fn output_count(&self) -> usize {
        self.rows.len() * self.layout.len()
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        self.write(View::from(draws), out);
    }
}
