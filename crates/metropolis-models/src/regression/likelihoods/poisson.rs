use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use gibbs_models::Lanes;
use inverse_cdf::elementary::exp;

use super::buffers::apply;
use super::integrals::{self, LevelRows};
use super::walk::Walk;
use super::{Buffers, Built, Likelihood, Own};
use crate::algebra::{ZERO, add, scaled, vectorized};
use crate::arena::Arena;
use crate::regression::Observations;
use crate::regression::merging::Merged;

/// Rows with the same predictors add up their counts and their exposures.
///
/// A mean is measured in units of its count, or of 1 if that is 0. A row's term is then near 0 wherever it
/// fits, however large the count.
#[derive(Debug)]
struct Poisson(Vec<Row>);

#[derive(Debug, Clone, Copy)]
struct Row {
    count: f64,
    unit: f64,
    /// From the linear predictor to the logarithm of the mean in that unit.
    shift: f64,
}

pub(super) fn build(observations: &Observations<'_>) -> Built {
    let merged =
        Merged::new(observations.len(), |row| (observations.row(row), [observations.label(row)]));
    let counts = merged.sums(|row| observations.weight(row) * observations.response[row]);
    let mut tops = vec![f64::NEG_INFINITY; counts.len()];
    for (row, &place) in merged.places.iter().enumerate() {
        tops[place] = tops[place].max(observations.offset(row));
    }
    let exposures = merged.sums(|row| {
        observations.weight(row) * (observations.offset(row) - tops[merged.places[row]]).exp()
    });
    let row = |(place, &count): (usize, &f64)| {
        let unit = if count > 0.0 { count } else { 1.0 };
        Row { count, unit, shift: tops[place] + exposures[place].ln() - unit.ln() }
    };
    Built {
        likelihood: Arc::new(Poisson(counts.iter().enumerate().map(row).collect())),
        rows: merged.firsts,
        level: log_rate(observations),
        own: Own::default(),
    }
}

/// Of all rows together.
pub(super) fn log_rate(observations: &Observations<'_>) -> f64 {
    let top = (0..observations.len()).map(|row| observations.offset(row)).fold(f64::MIN, f64::max);
    let exposure = observations.total(|row| (observations.offset(row) - top).exp());
    (observations.total(|row| observations.response[row]) + 0.5).ln() - exposure.ln() - top
}

impl Likelihood for Poisson {
    fn of_rows(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        _: &[Lanes],
        _: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) -> Lanes {
        let (rows, [means, ..]) = (&self.0[first..], buffers.of_length(predictors.len()));
        vectorized(
            #[inline(always)]
            || {
                for (x, row) in predictors.iter_mut().zip(rows) {
                    *x = from_fn(|lane| x[lane] + row.shift);
                }
                apply(exp, predictors, means);
                let mut total = ZERO;
                for ((x, mean), Row { count, unit, .. }) in
                    predictors.iter_mut().zip(means).zip(rows)
                {
                    let slope: Lanes = from_fn(|lane| count - unit * mean[lane]);
                    *mean = from_fn(|lane| count * x[lane] + slope[lane]);
                    total = add(total, *mean);
                    *x = slope;
                }
                total
            },
        )
    }

    fn integrate(&self, level: LevelRows<'_>, walk: &mut Walk<'_>, mut arena: Arena<'_>) -> Lanes {
        let LevelRows { rows, predictors, .. } = level;
        let rows = &self.0[rows];
        let means = arena.take(rows.len());
        vectorized(
            #[inline(always)]
            || {
                predictors
                    .iter_mut()
                    .zip(rows)
                    .for_each(|(x, row)| *x = from_fn(|lane| x[lane] + row.shift));
                apply(exp, predictors, means);
                let mut at_centre = ZERO;
                let mut total = ZERO;
                for ((x, mean), Row { count, unit, .. }) in
                    predictors.iter().zip(&mut *means).zip(rows)
                {
                    *mean = scaled(*mean, *unit);
                    total = add(total, *mean);
                    at_centre =
                        from_fn(|lane| at_centre[lane] + (count * x[lane] + (count - mean[lane])));
                }
                let factor =
                    integrals::of_counts(rows.iter().map(|it| it.count).sum(), total, walk);
                for ((x, mean), row) in predictors.iter_mut().zip(&*means).zip(rows) {
                    *x = from_fn(|lane| row.count - mean[lane] * factor[lane]);
                }
                at_centre
            },
        )
    }

    fn node_cost(&self, _: Range<usize>) -> Option<usize> {
        Some(60)
    }

    fn cost(&self) -> usize {
        35 * self.0.len()
    }
}
