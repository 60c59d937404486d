//! Measurements with normal errors.

use std::array::from_fn;
use std::sync::Arc;

use gibbs_models::Lanes;

use super::{Buffers, Built, Likelihood, Own};
use crate::algebra::{ZERO, add_product, scaled, times, vectorized};
use crate::regression::Observations;

/// Added to each squared residual, so that a perfect fit still has a mode. It is at the level of rounding.
const LEAST_SQUARE: f64 = 1e-30;

/// Its own variable is the logarithm of the variance, unless that is known to be 1. The predictors are in a unit that
/// suits the response, but that variance is not.
#[derive(Debug)]
struct Normal {
    /// Each row's response less its offset, and its weight times its precision.
    rows: Vec<[f64; 2]>,
    total_weight: f64,
    log_unit: f64,
}

pub(in crate::regression) fn build(
    observations: &Observations<'_>,
    unit: f64,
    has_variance: bool,
) -> Built {
    let rest = |row: usize| (observations.response[row] - observations.offset(row)) / unit;
    let rows =
        (0..observations.len()).map(|row| [rest(row), observations.information(row)]).collect();
    let (total_weight, log_unit) = (observations.total(|_| 1.0), unit.ln());
    Built {
        likelihood: Arc::new(Normal { rows, total_weight, log_unit }),
        rows: (0..observations.len()).collect(),
        level: observations.total(rest) / total_weight,
        own: if has_variance { Own::of_spread(2.0 * log_unit) } else { Own::default() },
    }
}

impl Normal {
    fn precision(&self, log_variance: Lanes) -> Lanes {
        log_variance.map(|it| (2.0 * self.log_unit - it).exp())
    }
}

impl Likelihood for Normal {
    fn of_rows(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        own_slopes: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) -> Lanes {
        let [shares, ..] = buffers.of_length(predictors.len());
        let precision = self.precision(own.first().copied().unwrap_or(ZERO));
        vectorized(
            #[inline(always)]
            || {
                let mut squares = ZERO;
                for ((x, share), &[y, weight]) in
                    predictors.iter_mut().zip(shares).zip(&self.rows[first..])
                {
                    let residual: Lanes = from_fn(|lane| y - x[lane]);
                    *x = times(scaled(residual, weight), precision);
                    add_product(&mut squares, *x, residual);
                    *share = scaled(times(*x, residual), -0.5);
                }
                own_slopes.iter_mut().for_each(|slope| add_product(slope, squares, [0.5; _]));
                scaled(squares, -0.5)
            },
        )
    }

    fn of_own(&self, own: &[Lanes], own_slopes: &mut [Lanes], _: &mut Buffers<'_>) -> Lanes {
        if own.is_empty() {
            return ZERO;
        }
        let half = 0.5 * self.total_weight;
        let least = scaled(self.precision(own[0]), LEAST_SQUARE);
        own_slopes[0] = from_fn(|lane| own_slopes[0][lane] - half * (1.0 - least[lane]));
        from_fn(|lane| -half * (own[0][lane] - 2.0 * self.log_unit + least[lane]))
    }

    fn cost(&self) -> usize {
        6 * self.rows.len() + 200
    }
}
