//! Integrates a level's own effect out of its rows' weights.
//!
//! A level with few rows moves far when one is left out, so a draw of its effect says little of the model without that row. The
//! effect is therefore integrated along one line, by the trapezoid rule. That is all of it for a single column or a single row.

use std::array::from_fn;
use std::f64::consts::TAU;

use gibbs_models::{LANES, Lanes};

use crate::analysis::rows::Observed;
use crate::derived::ZERO;
use crate::families::Link;
use crate::problem::Description;
use crate::{Block, Problem};

/// Under a link that bends, nodes are at most this far apart in any row's predictor.
const WIDEST_STEP: f64 = 0.8;
/// The rule ends at a node that adds under this share to every sum.
const NEGLIGIBLE: f64 = 1e-5;
const MOST_NODES: usize = 400;

/// The group term that has the most levels.
pub(super) struct Term {
    pub(super) index: usize,
    width: usize,
    /// Places in a draw.
    first_sd: usize,
    first_effect: usize,
}

impl Term {
    pub(super) fn of(Description { model, parameters, .. }: &Description) -> Option<Self> {
        let index = (0..model.groups.len()).max_by_key(|&it| model.groups[it].level_count)?;
        let earlier = || model.groups[..index].iter();
        Some(Self {
            index,
            width: model.groups[index].terms.len(),
            first_sd: parameters.iter().position(|it| it.block == Block::GroupSd)?
                + earlier().map(|it| it.terms.len() * (it.terms.len() + 1) / 2).sum::<usize>(),
            first_effect: parameters.len() + earlier().map(|it| it.effect_count()).sum::<usize>(),
        })
    }

    /// The covariance of a level's effects, times a `vector`.
    fn covariance_times(&self, vector: &[f64], draw: &[Lanes]) -> Vec<Lanes> {
        let (sds, correlations) = draw[self.first_sd..].split_at(self.width);
        let mut product =
            Vec::from_iter(sds.iter().zip(vector).map(|(sd, value)| sd.map(|it| it * it * value)));
        let pairs = (0..self.width).flat_map(|i| (i + 1..self.width).map(move |j| (i, j)));
        for ((i, j), correlation) in pairs.zip(correlations) {
            for lane in 0..LANES {
                let covariance = correlation[lane] * sds[i][lane] * sds[j][lane];
                product[i][lane] += covariance * vector[j];
                product[j][lane] += covariance * vector[i];
            }
        }
        product
    }
}

/// The line is the covariance times a typical row of the level. Along it, the effects' law needs no inverse.
pub(super) struct Level {
    level: usize,
    typical: Vec<f64>,
}

fn dot(values: &[f64], lanes: &[Lanes]) -> Lanes {
    values
        .iter()
        .zip(lanes)
        .fold(ZERO, |sum, (value, it)| from_fn(|lane| sum[lane] + value * it[lane]))
}

impl Level {
    /// None if its `rows` take no effect.
    pub(super) fn new(
        problem: &Problem,
        term: &Term,
        level: usize,
        rows: &[usize],
    ) -> Option<Self> {
        let mut typical = vec![0.0; term.width];
        for values in rows.iter().map(|&row| columns(problem, term, row)) {
            // Rows that point opposite ways must not cancel.
            let sign = typical.iter().zip(values).map(|(a, b)| a * b).sum::<f64>().signum();
            typical
                .iter_mut()
                .zip(values)
                .for_each(|(sum, value)| *sum += sign * value / rows.len() as f64);
        }
        typical.iter().any(|&it| it != 0.0).then_some(Self { level, typical })
    }

    /// Each row's log density given the level's other rows. `own` are those at the draw's `predictors`, with their slopes. A value
    /// is NaN if the rule did not come to an end.
    pub(super) fn integrated(
        &self,
        (problem, term): (&Problem, &Term),
        observed: &Observed,
        draw: &[Lanes],
        predictors: &[Lanes],
        [own, slopes]: &[Vec<Lanes>; 2],
    ) -> Vec<Lanes> {
        let line = term.covariance_times(&self.typical, draw);
        let variance = dot(&self.typical, &line).map(|it| it.max(1e-200));
        let place = dot(&self.typical, &draw[term.first_effect + self.level * term.width..]);
        let loading = |&row: &usize| -> Lanes {
            let covariance = dot(columns(problem, term, row), &line);
            from_fn(|lane| covariance[lane] / variance[lane])
        };
        let loadings = Vec::from_iter(observed.rows.iter().map(loading));
        let weights = Vec::from_iter(observed.rows.iter().map(|&row| problem.numbers.weight(row)));
        let at = |shift: Lanes| {
            let moved = predictors
                .iter()
                .zip(&loadings)
                .map(|(x, by)| from_fn(|lane| x[lane] + by[lane] * shift[lane]));
            observed.log_densities(&problem.description, &Vec::from_iter(moved), draw)
        };

        let is_straight = problem.description.model.family.law().link() == Link::Identity;
        let nudge =
            variance.map(|it| if is_straight { it.sqrt() } else { 0.1 * it.sqrt().min(1.0) });
        let [_, nudged] = at(nudge);
        let step: Lanes = from_fn(|lane| {
            let bend = |row: usize| {
                weights[row] * loadings[row][lane] * (slopes[row][lane] - nudged[row][lane])
                    / nudge[lane]
            };
            let curvature =
                variance[lane].recip() + (0..weights.len()).map(bend).sum::<f64>().max(0.0);
            let widest = WIDEST_STEP / loadings.iter().map(|it| it[lane].abs()).fold(0.0, f64::max);
            curvature.sqrt().recip().min(if is_straight { f64::INFINITY } else { widest })
        });

        // Without its only row, a level has the effects' own law, whose integral is known.
        let is_alone = weights == [1.0];
        let mut with_all = [1.0; LANES];
        let mut without = vec![[1.0; LANES]; weights.len()];
        for sign in [-1.0, 1.0] {
            let has_ended = (1..=MOST_NODES).any(|node| {
                let shift = step.map(|it| sign * it * node as f64);
                let [levels, _] = at(shift);
                let mut is_negligible = true;
                let mut add = |sum: &mut f64, log: f64| {
                    let term = log.exp().max(0.0);
                    *sum += term;
                    is_negligible &= term < NEGLIGIBLE * *sum;
                };
                for lane in 0..LANES {
                    let change = |row: usize| (levels[row][lane] - own[row][lane]).max(-1e12);
                    let of_rows: f64 =
                        weights.iter().enumerate().map(|(row, weight)| weight * change(row)).sum();
                    let log =
                        of_rows - shift[lane] * (place[lane] + 0.5 * shift[lane]) / variance[lane];
                    add(&mut with_all[lane], log);
                    for (row, sums) in without.iter_mut().enumerate().filter(|_| !is_alone) {
                        add(&mut sums[lane], log - change(row));
                    }
                }
                is_negligible
            });
            if !has_ended {
                return vec![[f64::NAN; LANES]; weights.len()];
            }
        }
        let log_without = |sums: &Lanes, lane: usize| match is_alone {
            true => {
                0.5 * ((TAU * variance[lane]).ln() + place[lane].powi(2) / variance[lane])
                    - step[lane].ln()
            }
            false => sums[lane].ln(),
        };
        own.iter()
            .zip(&without)
            .map(|(own, sums)| {
                from_fn(|lane| own[lane] + with_all[lane].ln() - log_without(sums, lane))
            })
            .collect()
    }
}

fn columns<'a>(problem: &'a Problem, term: &Term, row: usize) -> &'a [f64] {
    &problem.numbers.groups[term.index].design[row * term.width..][..term.width]
}
