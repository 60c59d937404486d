//! Any law, from the log density of single rows.

use std::array::from_fn;
use std::fmt::Debug;
use std::sync::Arc;

use gibbs_models::Lanes;
use inverse_cdf::elementary::exp;

use super::{Buffers, Built, Likelihood, Own};
use crate::algebra::{ONE, ZERO, add, at_lanes, scaled, shift, vectorized};
use crate::regression::Observations;

/// The law of one response, for a [`RegressionModel`](crate::RegressionModel) that this crate has no [`Law`](crate::Law) for.
pub trait RowLaw: Debug + Send + Sync {
    /// Writes three things for each row: its log density, the derivative of that in the linear predictor, and its
    /// derivative in the logarithm of the dispersion. All slices have the same length, and no lane may influence another.
    fn log_densities(
        &self,
        responses: &[f64],
        trials: &[f64],
        predictors: &[Lanes],
        dispersion: Lanes,
        out: [&mut [Lanes]; 3],
    );

    /// Returns roughly how many multiply-adds one row takes in one lane.
    fn cost(&self) -> usize;
}

/// Its own variable, if it has one, is the logarithm of the dispersion.
#[derive(Debug)]
struct RowByRow {
    law: Arc<dyn RowLaw>,
    responses: Vec<f64>,
    trials: Vec<f64>,
    weights: Vec<f64>,
    offsets: Vec<f64>,
}

pub(in crate::regression) fn build(
    observations: &Observations<'_>,
    law: Arc<dyn RowLaw>,
    level: f64,
    own: Own,
) -> Built {
    let rows = 0..observations.len();
    let likelihood = RowByRow {
        law,
        responses: observations.response.to_vec(),
        trials: rows.clone().map(|row| observations.trials(row)).collect(),
        weights: rows.clone().map(|row| observations.weight(row)).collect(),
        offsets: rows.clone().map(|row| observations.offset(row)).collect(),
    };
    Built { likelihood: Arc::new(likelihood), rows: rows.collect(), level, own }
}

impl Likelihood for RowByRow {
    fn of_rows(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        own_slopes: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) -> Lanes {
        let rows = first..first + predictors.len();
        let [levels, slopes, of_dispersion, ..] = buffers.of_length(rows.len());
        shift(predictors, &self.offsets[first..]);
        self.law.log_densities(
            &self.responses[rows.clone()],
            &self.trials[rows.clone()],
            predictors,
            own.first().map_or(ONE, |&log| at_lanes(exp, log)),
            [levels, slopes, of_dispersion],
        );
        let weights = &self.weights[rows];
        vectorized(
            #[inline(always)]
            || {
                let sum = |terms: &[Lanes]| {
                    let add_term = |sum: Lanes, (term, weight): (&Lanes, &f64)| {
                        from_fn(|lane| sum[lane] + weight * term[lane])
                    };
                    terms.iter().zip(weights).fold(ZERO, add_term)
                };
                for ((out, slope), weight) in predictors.iter_mut().zip(&*slopes).zip(weights) {
                    *out = scaled(*slope, *weight);
                }
                if let [slope] = own_slopes {
                    *slope = add(*slope, sum(of_dispersion));
                }
                let total = sum(levels);
                levels.iter_mut().zip(weights).for_each(|(it, weight)| *it = scaled(*it, *weight));
                total
            },
        )
    }

    fn cost(&self) -> usize {
        (self.law.cost() + 6) * self.responses.len() + 300
    }
}
