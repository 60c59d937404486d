//! From the expectations of a run to the predictions.

use ubmcqmc_estimator::Pooled;

use super::grid::{self, Grid};
use super::layout::Layout;
use super::observation::Observation;
use crate::Family;
use crate::families::Link;
use crate::problem::{RowSketch, Sketch};

/// No estimate is said to be better than this share of itself.
const ROUNDING: f64 = 1e-12;

pub(crate) struct RowEstimates {
    /// The posterior mean and sd of the mean response, or of each category's probability.
    pub(crate) moments: Vec<[Pooled; 2]>,
    /// At each probability that was asked for. Either list is empty if the row has none.
    pub(crate) quantiles: Vec<Pooled>,
    pub(crate) observation_quantiles: Vec<Pooled>,
}

pub(crate) fn read_out<'a>(
    family: Family,
    sketch: &'a Sketch,
    expectations: &'a [Pooled],
    probabilities: &'a [f64],
) -> impl Iterator<Item = RowEstimates> + 'a {
    let layout = Layout::of(sketch);
    let link = family.law().link();
    sketch.rows.iter().zip(expectations.chunks_exact(layout.len())).map(move |(row, outputs)| {
        let (of_moments, rest) = outputs.split_at(layout.moments);
        let (of_predictor, of_observation) = rest.split_at(layout.predictor);
        let each = |is_there: bool, quantile: &dyn Fn(f64) -> [f64; 2]| {
            let found = probabilities.iter().filter(|_| is_there).map(|&it| quantile(it));
            found.map(|[value, error]| outputs[0].derived(value, error)).collect()
        };
        let observation = Observation { law: family.law(), size: row.size };
        RowEstimates {
            moments: row
                .quantities
                .iter()
                .zip(of_moments.as_chunks().0)
                .filter(|_| !sketch.lacks_moments)
                .map(|(it, found)| mean_and_sd([it.centre, it.scale], *found, link))
                .collect(),
            quantiles: each(sketch.has_intervals, &|it| quantile(row, of_predictor, link, it)),
            observation_quantiles: each(sketch.has_observations && row.size > 0.0, &|it| {
                observation.quantile(&row.observation, of_observation, it)
            }),
        }
    })
}

/// From the standardized mean and square of a mean response.
///
/// Noise can take an unbiased estimate out of the range of its target, and the end is then nearer.
pub(crate) fn mean_and_sd(
    [centre, scale]: [f64; 2],
    [first, second]: [Pooled; 2],
    link: Link,
) -> [Pooled; 2] {
    let (shift, [least, most]) = (first.value(), link.range());
    // The square of an estimate exceeds the square of its target by its variance.
    let variance = (second.value() - shift * shift + first.standard_error().powi(2)).max(0.0);
    let variance_error = second.standard_error().hypot(2.0 * shift * first.standard_error());
    let sd_error = (variance_error / (2.0 * variance.sqrt())).min(variance_error.sqrt());
    let (mean, sd) = ((centre + scale * shift).clamp(least, most), scale * variance.sqrt());
    [
        first.derived(mean, (scale * first.standard_error()).hypot(ROUNDING * mean)),
        first.derived(sd, (scale * sd_error).hypot(ROUNDING * sd)),
    ]
}

/// The link is increasing, so it carries the predictor's quantiles over.
fn quantile(row: &RowSketch, cdf: &[Pooled], link: Link, probability: f64) -> [f64; 2] {
    let [value, error] = Grid { nodes: &grid::nodes(&row.predictor), cdf }.quantile(probability);
    let [low, middle, high] =
        [-error, 0.0, error].map(|step| link.mean(value + step).min(f64::MAX));
    [middle, (0.5 * (high - low)).hypot(ROUNDING * middle)]
}
