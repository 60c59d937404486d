//! Successes and failures, under either link.

use std::array::from_fn;
use std::sync::Arc;

use gibbs_models::{LANES, Lanes};
use inverse_cdf::elementary::{exp, ln, ln_1p};
use inverse_cdf::normal;

use super::buffers::apply;
use super::{Buffers, Built, Likelihood, Own};
use crate::algebra::{ZERO, shift, vectorized};
use crate::regression::Observations;
use crate::regression::merging::Merged;

/// Below this, Φ is too near the end of double precision to take its logarithm.
const FAR_TAIL: f64 = -30.0;

/// The weights of the successes and of the failures at one margin.
pub(super) type Outcomes = [f64; 2];

/// Returns the log likelihood of some margins, and replaces each by the derivative there. It takes three
/// buffers of their length.
type Kernel = fn(&mut [Lanes], &[Outcomes], [&mut [Lanes]; 3]) -> Lanes;

#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    kernel: Kernel,
    /// Of one margin, in multiply-adds.
    pub(super) cost: usize,
}

pub(super) const LOGISTIC: Link = Link { kernel: logistic, cost: 70 };
pub(super) const PROBIT: Link = Link { kernel: probit, cost: 250 };

#[derive(Debug)]
struct Binomial {
    link: Link,
    offsets: Vec<f64>,
    outcomes: Vec<Outcomes>,
}

pub(super) fn build(observations: &Observations<'_>, link: Link) -> Built {
    let merged = Merged::new(observations.len(), |row| {
        (observations.row(row), [observations.offset(row), observations.label(row)])
    });
    let successes = merged.sums(|row| observations.weight(row) * observations.response[row]);
    let failures = merged.sums(|row| observations.weight(row) * observations.failures(row));
    let outcomes = successes.into_iter().zip(failures).map(Outcomes::from).collect();
    Built {
        likelihood: Arc::new(Binomial {
            link,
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
        let [a, b, c, ..] = buffers.of_length(predictors.len());
        (self.link.kernel)(predictors, &self.outcomes[first..], [a, b, c])
    }

    fn cost(&self) -> usize {
        self.link.cost * self.outcomes.len()
    }
}

/// ln F(x) = min(x, 0) − ln(1 + e^−|x|).
pub(super) fn logistic(
    margins: &mut [Lanes],
    outcomes: &[Outcomes],
    [logs, odds, _]: [&mut [Lanes]; 3],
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
                margins.iter_mut().zip(&*odds).zip(&*logs).zip(outcomes)
            {
                // The weight of the less likely outcome, with the sign of its pull.
                let pull: Lanes = from_fn(|lane| if x[lane] < 0.0 { successes } else { -failures });
                let other: Lanes =
                    from_fn(|lane| if x[lane] < 0.0 { -failures } else { successes });
                total = from_fn(|lane| {
                    total[lane] + (pull[lane] * x[lane] - (successes + failures) * log[lane])
                });
                *x = from_fn(|lane| (pull[lane] + other[lane] * odds[lane]) / (1.0 + odds[lane]));
            }
            total
        },
    )
}

fn probit(
    margins: &mut [Lanes],
    outcomes: &[Outcomes],
    [first, second, slopes]: [&mut [Lanes]; 3],
) -> Lanes {
    let mut total = ZERO;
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
                slopes[row][lane] += sign * weight * first[row][lane];
                x[lane] = -x[lane];
            }
        }
    }
    margins.copy_from_slice(slopes);
    total
}
