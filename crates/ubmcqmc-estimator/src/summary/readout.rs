//! From a run of the summarizer to its summaries.

use gibbs_models::Transform;

use super::histogram::{self, CELLS};
use super::{Averaging, Marginal, Moments, Posterior, Summarizer, covariance};
use crate::engine::collector::Run;
use crate::{Error, Plan, Pooled};

/// Relative errors of an expectation: what each step of a block's chains adds, and their limits.
const ROUNDING_PER_STEP: f64 = 16.0 * f64::EPSILON;
const LEAST_ROUNDING: f64 = 1e-12;
const MOST_ROUNDING: f64 = 1e-8;

impl Summarizer<'_> {
    pub(crate) fn pooled_len(&self) -> usize {
        let [histograms, products, outputs] = self.parts();
        self.averagings.len() * histograms / histogram::TALLY_LEN * CELLS + products + outputs
    }

    /// Turns each histogram of one replicate into a CDF, under each averaging.
    pub(crate) fn pooled_part(&self, tally: &[f64]) -> Vec<f64> {
        let (histograms, rest) = tally.split_at(self.parts()[0]);
        let mut values = Vec::new();
        for &averaging in self.averagings {
            for (parameter, cells) in histograms.chunks(histogram::TALLY_LEN).enumerate() {
                let averaging =
                    if self.scaling.has_score(parameter) { averaging } else { Averaging::Plain };
                histogram::append_cdf(cells, averaging, &mut values);
            }
        }
        values.extend_from_slice(rest);
        values
    }

    /// Under the averaging at `index`.
    pub(crate) fn moments(&self, run: &Run, index: usize) -> Result<Moments, Error> {
        Moments::new(self.scaling, &run.estimate, 2 * self.scaling.len() * index)
    }

    pub(crate) fn marginals(
        &self,
        run: &Run,
        index: usize,
        moments: &Moments,
        plan: &Plan,
    ) -> Vec<Marginal> {
        let chains = run.estimate.replicates().len() as f64 * plan.chains_per_replicate() as f64;
        let (size, states) = (self.scaling.len(), chains * plan.steps() as f64);
        let marginal = |(parameter, edges)| {
            let (mean, sd): (Pooled, Pooled) =
                (moments.means()[parameter], moments.sds()[parameter]);
            let (scaling, transform) = if sd.value() > 0.0 {
                (self.scaling.working(parameter), self.scaling.transform(parameter))
            } else {
                ([mean.value(), 0.0], Transform::Identity)
            };
            Marginal::new(
                scaling,
                transform,
                self.scaling.warps.get(parameter).copied(),
                edges,
                states,
            )
        };
        run.tallied.chunks(CELLS).skip(size * index).take(size).enumerate().map(marginal).collect()
    }

    pub(crate) fn posterior(&self, run: &Run, plan: &Plan) -> Result<Posterior, Error> {
        let (size, moments) = (self.scaling.len(), self.moments(run, 0)?);
        let (products, expectations) = run.tallied[size * CELLS..].split_at(self.parts()[1]);
        let products: Vec<f64> = products.iter().map(Pooled::value).collect();
        let approximate = if self.has_joint_scores() {
            self.approximate_products(&moments, &products)
        } else {
            Vec::new()
        };
        // A tally is a plain sum, and control variates can leave less noise than its rounding.
        let rounding =
            (ROUNDING_PER_STEP * plan.steps() as f64).clamp(LEAST_ROUNDING, MOST_ROUNDING);
        Ok(Posterior {
            marginals: self.marginals(run, 0, &moments, plan),
            correlations: covariance::correlations(size, &products, &approximate),
            expectations: expectations.iter().map(|it| it.widened(rounding * it.value())).collect(),
            moments,
        })
    }

    /// What the scores take from the mean product of two parameters.
    fn approximate_products(&self, moments: &Moments, products: &[f64]) -> Vec<f64> {
        let size = self.scaling.len();
        let mut mean_slopes = vec![1.0; size];
        for &(j, _) in &self.scaling.transformed {
            let [centre, scale] = self.scaling.own(j);
            let root =
                (moments.means()[j].value() - centre).hypot(moments.sds()[j].value()) / scale;
            mean_slopes[j] = root * root - covariance::own_product(size, products, j);
        }
        let factor = |at: usize| 0.5 * (mean_slopes[at / size] + mean_slopes[at % size]);
        self.scaling.correlations.iter().enumerate().map(|(at, it)| factor(at) * it).collect()
    }
}
