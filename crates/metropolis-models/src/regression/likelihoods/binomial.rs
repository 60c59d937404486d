//! Successes and failures, under either link.

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::{LANES, Lanes};
use inverse_cdf::elementary::{exp, ln, ln_1p};
use inverse_cdf::normal;

use super::buffers::apply;
use super::integrals::{self, LevelRows};
use super::interface::{fractions_by_rows, integrate_by_rows};
use super::trials::{Outcomes, are_few, denominator, linear_part};
use super::walk::Walk;
use super::{Buffers, Built, Likelihood, Own};
use crate::algebra::{ZERO, add, shift, vectorized};
use crate::arena::Arena;
use crate::regression::Observations;
use crate::regression::merging::Merged;
use crate::vectors::Vectors;

/// Below this, Φ is too near the end of double precision to take its logarithm.
const FAR_TAIL: f64 = -30.0;

/// Returns the log likelihood of some margins, and replaces each by the derivative there. It takes four
/// buffers of their length, and leaves each margin's share in the first.
type Kernel = fn(&mut [Lanes], &[Outcomes], [&mut [Lanes]; 4]) -> Lanes;

#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    kernel: Kernel,
    is_logistic: bool,
    /// Of one margin, in multiply-adds.
    pub(super) cost: usize,
}

pub(super) const LOGISTIC: Link = Link { kernel: logistic, is_logistic: true, cost: 70 };
pub(super) const PROBIT: Link = Link { kernel: probit, is_logistic: false, cost: 250 };

#[derive(Debug)]
struct Binomial {
    link: Link,
    offsets: Vec<f64>,
    outcomes: Vec<Outcomes>,
    /// Whether it is logistic, and every row has a few whole trials.
    has_fractions: bool,
}

pub(super) fn build(observations: &Observations<'_>, link: Link) -> Built {
    let merged = Merged::new(observations.len(), |row| {
        (observations.row(row), [observations.offset(row), observations.label(row)])
    });
    let successes = merged.sums(|row| observations.weight(row) * observations.response[row]);
    let failures = merged.sums(|row| observations.weight(row) * observations.failures(row));
    let outcomes = Vec::from_iter(successes.into_iter().zip(failures).map(Outcomes::from));
    Built {
        likelihood: Arc::new(Binomial {
            link,
            has_fractions: link.is_logistic && outcomes.iter().all(|it| are_few([*it].into_iter())),
            offsets: merged.values(|row| observations.offset(row)),
            outcomes,
        }),
        rows: merged.firsts,
        level: -observations.total(|row| observations.offset(row)) / observations.total(|_| 1.0),
        own: Own::default(),
    }
}

impl Likelihood for Binomial {
    fn of_rows(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        _: &[Lanes],
        _: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) -> Lanes {
        shift(predictors, &self.offsets[first..]);
        let [a, b, c, d, ..] = buffers.of_length(predictors.len());
        (self.link.kernel)(predictors, &self.outcomes[first..], [a, b, c, d])
    }

    fn fractions(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        unused: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) {
        if !self.has_fractions {
            return fractions_by_rows(self, first, predictors, own, unused, buffers);
        }
        let [linear, denominators, ..] = buffers.of_length(predictors.len());
        let rows = self.offsets[first..].iter().zip(&self.outcomes[first..]);
        dispatch!(Level::new(), simd => {
            for ((x, linear), (offset, outcomes)) in predictors.iter_mut().zip(linear).zip(rows) {
                let margin = simd.load(*x) + *offset;
                *linear = linear_part(simd, margin, *outcomes).to_array();
                *x = (-margin.abs()).to_array();
            }
            apply(exp, predictors, denominators);
            for (odds, outcomes) in denominators.iter_mut().zip(&self.outcomes[first..]) {
                *odds = denominator(simd.load(*odds), *outcomes).to_array();
            }
        });
    }

    fn integrate(&self, level: LevelRows<'_>, walk: &mut Walk<'_>, arena: Arena<'_>) -> Lanes {
        let outcomes = &self.outcomes[level.rows.clone()];
        let Some(degree) = integrals::degree(outcomes).filter(|_| self.link.is_logistic) else {
            return integrate_by_rows(self, level, walk, arena);
        };
        shift(level.predictors, &self.offsets[level.rows]);
        integrals::of_trials(level.predictors, outcomes, degree, walk, arena)
    }

    fn node_cost(&self, rows: Range<usize>) -> Option<usize> {
        integrals::degree(&self.outcomes[rows])
            .filter(|_| self.link.is_logistic)
            .map(integrals::node_cost)
    }

    fn cost(&self) -> usize {
        self.link.cost * self.outcomes.len()
    }
}

/// ln F(x) = min(x, 0) − ln(1 + e^−|x|).
pub(super) fn logistic(
    margins: &mut [Lanes],
    outcomes: &[Outcomes],
    [logs, odds, ..]: [&mut [Lanes]; 4],
) -> Lanes {
    vectorized(
        #[inline(always)]
        || {
            logs.iter_mut()
                .zip(&*margins)
                .for_each(|(out, x)| *out = from_fn(|lane| -x[lane].abs()));
            apply(exp, logs, odds);
            apply(ln_1p, odds, logs);
            let mut total = ZERO;
            for (((x, odds), log), &[successes, failures]) in
                margins.iter_mut().zip(&*odds).zip(logs).zip(outcomes)
            {
                // The weight of the less likely outcome, with the sign of its pull.
                let pull: Lanes = from_fn(|lane| if x[lane] < 0.0 { successes } else { -failures });
                let other: Lanes =
                    from_fn(|lane| if x[lane] < 0.0 { -failures } else { successes });
                *log = from_fn(|lane| pull[lane] * x[lane] - (successes + failures) * log[lane]);
                total = add(total, *log);
                *x = from_fn(|lane| (pull[lane] + other[lane] * odds[lane]) / (1.0 + odds[lane]));
            }
            total
        },
    )
}

fn probit(
    margins: &mut [Lanes],
    outcomes: &[Outcomes],
    [shares, first, second, slopes]: [&mut [Lanes]; 4],
) -> Lanes {
    let mut total = ZERO;
    shares.fill(ZERO);
    slopes.fill(ZERO);
    for (side, sign) in [1.0, -1.0].into_iter().enumerate() {
        apply(normal::cdfs, margins, first);
        apply(ln, first, second);
        apply(normal::log_cdf_slopes, margins, first);
        for (row, x) in margins.iter_mut().enumerate() {
            let weight = outcomes[row][side];
            for lane in 0..LANES {
                let log =
                    if x[lane] < FAR_TAIL { normal::log_cdf(x[lane]) } else { second[row][lane] };
                total[lane] += weight * log;
                shares[row][lane] += weight * log;
                slopes[row][lane] += sign * weight * first[row][lane];
                x[lane] = -x[lane];
            }
        }
    }
    margins.copy_from_slice(slopes);
    total
}
