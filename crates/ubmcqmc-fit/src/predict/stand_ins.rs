use gibbs_models::Lanes;
use inverse_cdf::normal;
use ubmcqmc_estimator::Tolerance;

use super::Predictions;
use super::grid::{END_NODES, END_SCORE};
use super::predictor_cdf;
use super::predictors::RowReadings;
use crate::derived::{Inputs, View, ZERO};

/// A few of the predictions, in a form that a planner can take for parameters. A plan that suits these suits
/// their rows.
///
/// A quantity's stand-in has its moments, and the quantiles of a line that it depends on. Each end of a new
/// observation's interval has one too. Its mean is the CDF there, in a unit that turns the tolerance of a mean
/// into that of the quantile.
pub(crate) struct StandIns {
    predictions: Predictions,
    cdf_unit: f64,
    /// Of all predictions at one state, in multiply-adds.
    pub(crate) cost: u64,
}

/// All of it is standardized. Without control variates, the deviation is that of the quantity itself.
#[derive(Clone, Copy)]
pub(crate) struct StandIn {
    pub(crate) deviation: Lanes,
    pub(crate) score: Lanes,
    pub(crate) mean: Lanes,
    pub(crate) square: Lanes,
}

impl StandIns {
    pub(crate) fn new(predictions: Predictions, tolerance: Tolerance, cost: u64) -> Self {
        let cdf_unit =
            normal::log_density(END_SCORE).exp() * tolerance.for_quantiles() / tolerance.value();
        Self { predictions, cdf_unit, cost }
    }

    pub(crate) fn len(&self) -> usize {
        let rows = self.predictions.rows.iter();
        rows.map(|row| {
            row.quantities.len() + row.observation.as_ref().map_or(0, |_| END_NODES.len())
        })
        .sum()
    }

    pub(crate) fn has_scores(&self) -> bool {
        self.predictions.predictors.lines.laws().is_some()
    }

    pub(crate) fn evaluate(&self, view: View<'_>) -> Vec<StandIn> {
        let Predictions { predictors, rows, .. } = &self.predictions;
        let (mut inputs, mut readings, mut found) =
            (Inputs::default(), RowReadings::default(), Vec::new());
        predictors.lines.prepare(view, &mut inputs);
        predictors.read(&inputs, 0..rows.len(), &mut readings);
        let ratios = predictor_cdf::ratios(&readings.lines.deviations);
        for (index, row) in rows.iter().enumerate() {
            for (place, quantity) in row.quantities.iter().enumerate() {
                let [mean, square] = predictors.moments(&readings, index, place, quantity);
                let stein = readings.lines.get(predictors.lines_of(index, place).start).stein;
                let [deviation, score] = stein.unwrap_or([mean, ZERO]);
                found.push(StandIn { deviation, score, mean, square });
            }
            let (Some(observation), Some(&last)) = (&row.observation, found.last()) else {
                continue;
            };
            let spread = self.predictions.spread(view);
            let cdfs = observation.evaluate(
                &readings.lines.get(index),
                ratios.get(index),
                readings.means[index],
                spread,
            );
            for node in END_NODES {
                let mean = cdfs[node].map(|cdf| cdf / self.cdf_unit);
                found.push(StandIn { mean, square: mean.map(|it| 1.0 + it * it), ..last });
            }
        }
        found
    }
}
