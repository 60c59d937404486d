//! Counts with the variance μ + αμ².
//!
//! With r = 1/α, a count y is as likely as y successes and r failures at the log odds ln(αμ), times a factor
//! that depends on y and r alone. In that form no two large terms cancel, whether y or r is huge.

use std::array::from_fn;
use std::sync::Arc;

use gibbs_models::Lanes;
use inverse_cdf::elementary::{exp, ln_1p};

use super::buffers::apply;
use super::dispersion::Coefficients;
use super::poisson::log_rate;
use super::{Buffers, Built, Likelihood, Own};
use crate::algebra::{ZERO, add, vectorized};
use crate::regression::Observations;
use crate::regression::merging::Merged;

/// Its own variable is ln α.
#[derive(Debug)]
struct NegativeBinomial {
    rows: Vec<Row>,
    coefficients: Coefficients,
}

/// The sums over the rows that share their predictors and their offset.
#[derive(Debug, Clone, Copy)]
struct Row {
    offset: f64,
    count: f64,
    weight: f64,
}

pub(super) fn build(observations: &Observations<'_>, own: Own) -> Built {
    let merged = Merged::new(observations.len(), |row| {
        (observations.row(row), [observations.offset(row), observations.label(row)])
    });
    let counts = merged.sums(|row| observations.weight(row) * observations.response[row]);
    let weights = merged.sums(|row| observations.weight(row));
    let row = |(place, &first): (usize, &usize)| Row {
        offset: observations.offset(first),
        count: counts[place],
        weight: weights[place],
    };
    let weighted_counts =
        (0..observations.len()).map(|row| [observations.response[row], observations.weight(row)]);
    Built {
        likelihood: Arc::new(NegativeBinomial {
            rows: merged.firsts.iter().enumerate().map(row).collect(),
            coefficients: Coefficients::new(weighted_counts.collect()),
        }),
        rows: merged.firsts,
        level: log_rate(observations),
        own,
    }
}

impl Likelihood for NegativeBinomial {
    fn of_rows(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        own_slopes: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) -> Lanes {
        let (rows, [logs, odds, ..]) = (&self.rows[first..], buffers.of_length(predictors.len()));
        let (log_dispersion, shape) = (own[0], own[0].map(|it| (-it).exp()));
        vectorized(
            #[inline(always)]
            || {
                for ((x, out), row) in predictors.iter_mut().zip(&mut *logs).zip(rows) {
                    *x = from_fn(|lane| x[lane] + row.offset + log_dispersion[lane]);
                    *out = from_fn(|lane| -x[lane].abs());
                }
                apply(exp, logs, odds);
                apply(ln_1p, odds, logs);
                let (mut total, mut own_slope) = (ZERO, ZERO);
                for (((x, odds), log), &Row { count, weight, .. }) in
                    predictors.iter_mut().zip(&*odds).zip(logs).zip(rows)
                {
                    let failures: Lanes = from_fn(|lane| weight * shape[lane]);
                    let below: Lanes = from_fn(|lane| if x[lane] < 0.0 { x[lane] } else { 0.0 });
                    let of_failures: Lanes =
                        from_fn(|lane| failures[lane] * (below[lane] - x[lane] - log[lane]));
                    let pull: Lanes =
                        from_fn(|lane| if x[lane] < 0.0 { count } else { -failures[lane] });
                    let other: Lanes =
                        from_fn(|lane| if x[lane] < 0.0 { -failures[lane] } else { count });
                    *x = from_fn(|lane| {
                        (pull[lane] + other[lane] * odds[lane]) / (1.0 + odds[lane])
                    });
                    *log = from_fn(|lane| count * (below[lane] - log[lane]) + of_failures[lane]);
                    total = add(total, *log);
                    own_slope = from_fn(|lane| own_slope[lane] + (x[lane] - of_failures[lane]));
                }
                own_slopes[0] = add(own_slopes[0], own_slope);
                total
            },
        )
    }

    fn of_own(&self, own: &[Lanes], own_slopes: &mut [Lanes], buffers: &mut Buffers<'_>) -> Lanes {
        let shape = own[0].map(|it| (-it).exp());
        let [total, slope] = self.coefficients.evaluate(shape, buffers);
        own_slopes[0] = from_fn(|lane| own_slopes[0][lane] - shape[lane] * slope[lane]);
        total
    }

    fn cost(&self) -> usize {
        80 * self.rows.len() + self.coefficients.cost() + 300
    }
}
