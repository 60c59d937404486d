//! Ordered categories under proportional odds.
//!
//! With F the logistic CDF, a category between the margins a < b has the probability
//! F(b) − F(a) = F(b) · F(−a) · (1 − eᵃ⁻ᵇ). So a row is a success at the cut point above it and a failure at the
//! one below, and the last factor depends on the cut points alone. No difference of probabilities is taken.

use std::array::from_fn;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, prelude::*};
use gibbs_models::{LANES, Lanes};
use inverse_cdf::elementary::exp;
use nalgebra::DMatrix;

use super::binomial::{LOGISTIC, logistic};
use super::buffers::apply;
use super::integrals::{self, LevelRows, MOST_DEGREE};
use super::interface::{fractions_by_rows, integrate_by_rows};
use super::trials::{Outcomes, are_few, denominator, linear_part};
use super::walk::Walk;
use super::{Buffers, Built, Likelihood, Own};
use crate::algebra::{ONE, ZERO, add, subtract, vectorized};
use crate::arena::Arena;
use crate::regression::Observations;
use crate::regression::merging::Merged;
use crate::regression::predictors::CHUNK_ROWS;
use crate::vectors::Vectors;

/// Its own variables are the distances of the later cut points from the first.
#[derive(Debug)]
struct Ordinal {
    /// In the order of their rows.
    margins: Vec<Margin>,
    outcomes: Vec<Outcomes>,
    /// Of each row.
    offsets: Vec<f64>,
    /// The weight of each category but the first and the last.
    inner_weights: Vec<f64>,
    /// Whether every row has a few whole observations.
    has_fractions: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Margin {
    row: usize,
    cut: usize,
}

pub(super) fn build(observations: &Observations<'_>, categories: usize) -> Built {
    let merged = Merged::new(observations.len(), |row| {
        (observations.row(row), [observations.offset(row), observations.label(row)])
    });
    let (mut entries, mut weights) = (Vec::new(), vec![0.0; categories]);
    for (index, &row) in merged.places.iter().enumerate() {
        let (category, weight) =
            (observations.response[index] as usize, observations.weight(index));
        let margin = |cut| Margin { row, cut };
        weights[category] += weight;
        entries.extend((category + 1 < categories).then(|| (margin(category), [weight, 0.0])));
        entries.extend((category > 0).then(|| (margin(category - 1), [0.0, weight])));
    }
    entries.sort_by_key(|(margin, _)| (margin.row, margin.cut));
    let joined = |run: &[(Margin, Outcomes)]| {
        (run[0].0, [0, 1].map(|side| run.iter().map(|it| it.1[side]).sum::<f64>()))
    };
    let has_fractions =
        entries.chunk_by(|a, b| a.0.row == b.0.row).all(|row| are_few(row.iter().map(|it| it.1)));
    let (margins, outcomes) = entries.chunk_by(|a, b| a.0 == b.0).map(joined).unzip();

    // Without predictors, the cut points would be the log odds of the cumulative shares.
    let log_odds = |cut: usize| {
        (weights[..=cut].iter().sum::<f64>() / weights[cut + 1..].iter().sum::<f64>()).ln()
    };
    let inner_weights = weights[1..categories - 1].to_vec();
    // Each coordinate is one gap, in about its own sds.
    let start = Vec::from_iter(inner_weights.iter().map(|weight| (weight + 1.0).sqrt()));
    let unit = |gap: usize| (log_odds(gap + 1) - log_odds(gap)).max(1e-12) / start[gap];
    let basis =
        DMatrix::from_fn(
            start.len(),
            start.len(),
            |cut, gap| if gap <= cut { unit(gap) } else { 0.0 },
        );
    let mean_offset =
        observations.total(|row| observations.offset(row)) / observations.total(|_| 1.0);
    Built {
        likelihood: Arc::new(Ordinal {
            margins,
            outcomes,
            offsets: merged.values(|row| observations.offset(row)),
            inner_weights,
            has_fractions,
        }),
        rows: merged.firsts,
        level: -log_odds(0) - mean_offset,
        own: Own { basis, start },
    }
}

impl Ordinal {
    fn margins_of(&self, rows: Range<usize>) -> Range<usize> {
        let [from, to] =
            [rows.start, rows.end].map(|row| self.margins.partition_point(|it| it.row < row));
        from..to
    }
}

impl Likelihood for Ordinal {
    fn of_rows(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        own_slopes: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) -> Lanes {
        let Range { start: from, end: to } = self.margins_of(first..first + predictors.len());
        let [shares, kept, ..] = buffers.of_length(predictors.len());
        shares.fill(ZERO);
        kept.copy_from_slice(predictors);
        predictors.fill(ZERO);
        let mut total = ZERO;
        for (margins, outcomes) in self.margins[from..to]
            .chunks(CHUNK_ROWS)
            .zip(self.outcomes[from..to].chunks(CHUNK_ROWS))
        {
            let [shares, kept, rest @ ..] = buffers.of_length(CHUNK_ROWS);
            let [values, of_margins, odds, _] = rest.map(|buffer| &mut buffer[..margins.len()]);
            vectorized(
                #[inline(always)]
                || {
                    for (value, &Margin { row, cut }) in values.iter_mut().zip(margins) {
                        let offset = self.offsets[row];
                        let (distance, predictor) =
                            (cut.checked_sub(1).map_or(ZERO, |at| own[at]), kept[row - first]);
                        *value = from_fn(|lane| distance[lane] - predictor[lane] - offset);
                    }
                    total = add(
                        total,
                        logistic(values, outcomes, [of_margins, odds, &mut [], &mut []]),
                    );
                    for ((slope, share), &Margin { row, cut }) in
                        values.iter().zip(&*of_margins).zip(margins)
                    {
                        shares[row - first] = add(shares[row - first], *share);
                        let sum = &mut predictors[row - first];
                        *sum = from_fn(|lane| sum[lane] - slope[lane]);
                        if let Some(at) = cut.checked_sub(1) {
                            own_slopes[at] = add(own_slopes[at], *slope);
                        }
                    }
                },
            );
        }
        total
    }

    /// A row's margins share one exponential.
    fn fractions(
        &self,
        first: usize,
        predictors: &mut [Lanes],
        own: &[Lanes],
        unused: &mut [Lanes],
        buffers: &mut Buffers<'_>,
    ) {
        if !self.has_fractions || own.len() >= CHUNK_ROWS {
            return fractions_by_rows(self, first, predictors, own, unused, buffers);
        }
        let [linear, denominators, odds, cuts, of_cuts, _] = buffers.of_length(CHUNK_ROWS);
        let odds = &mut odds[..predictors.len()];
        cuts[0] = ZERO;
        cuts[1..=own.len()].copy_from_slice(own);
        apply(exp, &cuts[..=own.len()], &mut of_cuts[..=own.len()]);
        let range = self.margins_of(first..first + predictors.len());
        let margins = &self.margins[range.clone()];
        dispatch!(Level::new(), simd => {
            for (x, offset) in predictors.iter_mut().zip(&self.offsets[first..]) {
                *x = (-(simd.load(*x) + *offset)).to_array();
            }
            apply(exp, predictors, odds);
            linear[..odds.len()].fill(ZERO);
            denominators[..odds.len()].fill(ONE);
            for (&Margin { row, cut }, &outcomes) in margins.iter().zip(&self.outcomes[range]) {
                let row = row - first;
                simd.add_to(&mut linear[row], linear_part(simd, simd.load(cuts[cut]) + simd.load(predictors[row]), outcomes));
                let odds = simd.load(odds[row]) * simd.load(of_cuts[cut]);
                let factor = denominator(odds.min(simd.all(1.0) / odds), outcomes);
                denominators[row] = (simd.load(denominators[row]) * factor).to_array();
            }
        });
    }

    /// The margins are turned round, so that they rise with the intercept.
    fn integrate(&self, level: LevelRows<'_>, walk: &mut Walk<'_>, mut arena: Arena<'_>) -> Lanes {
        let range = self.margins_of(level.rows.clone());
        let Some(degree) = integrals::degree(&self.outcomes[range.clone()]) else {
            return integrate_by_rows(self, level, walk, arena);
        };
        let LevelRows { rows, predictors, own, own_slopes } = level;
        let values = arena.take(range.len());
        let outcomes = &mut [[0.0; 2]; MOST_DEGREE][..range.len()];
        for (at, index) in range.clone().enumerate() {
            let Margin { row, cut } = self.margins[index];
            let distance = cut.checked_sub(1).map_or(ZERO, |at| own[at]);
            values[at] = from_fn(|lane| {
                predictors[row - rows.start][lane] + self.offsets[row] - distance[lane]
            });
            outcomes[at] = [self.outcomes[index][1], self.outcomes[index][0]];
        }
        let at_centre = integrals::of_trials(values, outcomes, degree, walk, arena);
        predictors.fill(ZERO);
        for (slope, &Margin { row, cut }) in values.iter().zip(&self.margins[range]) {
            predictors[row - rows.start] = add(predictors[row - rows.start], *slope);
            if let Some(at) = cut.checked_sub(1) {
                own_slopes[at] = subtract(own_slopes[at], *slope);
            }
        }
        at_centre
    }

    fn node_cost(&self, rows: Range<usize>) -> Option<usize> {
        integrals::degree(&self.outcomes[self.margins_of(rows)]).map(integrals::node_cost)
    }

    /// Cut points that are out of order give NaN.
    fn of_own(&self, own: &[Lanes], own_slopes: &mut [Lanes], _: &mut Buffers<'_>) -> Lanes {
        let mut total = ZERO;
        for (upper, weight) in self.inner_weights.iter().enumerate() {
            let lower = upper.checked_sub(1);
            for lane in 0..LANES {
                let share = -(lower.map_or(0.0, |at| own[at][lane]) - own[upper][lane]).exp_m1();
                let slope = weight * (1.0 - share) / share;
                total[lane] += weight * share.ln();
                own_slopes[upper][lane] += slope;
                lower.into_iter().for_each(|at| own_slopes[at][lane] -= slope);
            }
        }
        total
    }

    fn cost(&self) -> usize {
        (LOGISTIC.cost + 10) * self.margins.len() + 400 * self.inner_weights.len()
    }
}
