use gibbs_models::{Lanes, NormalApproximation};

use super::predictors::{Predictors, RowReadings};
use crate::derived::{Inputs, View};
use crate::problem::{Description, NewNumbers, Quantity, Sketch};

/// A few of the predictions, in a form that a planner can take for parameters.
///
/// Each has the moments of a quantity, and the quantiles of a line that it depends on, both standardized.
/// Those are what a run estimates, so a plan that suits these suits their rows.
pub(crate) struct StandIns {
    predictors: Predictors,
    rows: Vec<Vec<Quantity>>,
    /// Of all predictions at one state, in multiply-adds.
    pub(crate) cost: u64,
}

pub(crate) struct StandIn {
    pub(crate) deviation: Lanes,
    pub(crate) score: Lanes,
    pub(crate) mean: Lanes,
    pub(crate) square: Lanes,
}

impl StandIns {
    pub(crate) fn new(
        description: &Description,
        sketch: &Sketch,
        new: &NewNumbers,
        rows: &[usize],
        normal: Option<&NormalApproximation>,
        cost: u64,
    ) -> Self {
        let predictors = Predictors::new(description, new, rows.iter().copied(), normal);
        Self {
            predictors,
            rows: rows.iter().map(|&row| sketch.rows[row].quantities.clone()).collect(),
            cost,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len() * self.predictors.quantities_per_row()
    }

    pub(crate) fn has_scores(&self) -> bool {
        self.predictors.lines.laws().is_some()
    }

    /// Without control variates, the deviation is the standardized quantity itself.
    pub(crate) fn evaluate(&self, view: View<'_>) -> Vec<StandIn> {
        let (mut inputs, mut readings, mut found) =
            (Inputs::default(), RowReadings::default(), Vec::new());
        self.predictors.lines.prepare(view, &mut inputs);
        self.predictors.read(&inputs, 0..self.rows.len(), &mut readings);
        for (row, quantities) in self.rows.iter().enumerate() {
            for (place, quantity) in quantities.iter().enumerate() {
                let [mean, square] = self.predictors.moments(&readings, row, place, quantity);
                let stein = readings.lines.get(self.predictors.lines_of(row, place).start).stein;
                let [deviation, score] = stein.unwrap_or([mean, Lanes::default()]);
                found.push(StandIn { deviation, score, mean, square });
            }
        }
        found
    }
}
