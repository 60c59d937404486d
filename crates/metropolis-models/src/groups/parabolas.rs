//! Fits a parabola to each row's log likelihood.
//!
//! It has the mean slope and the mean curvature under the normal law that the parabolas themselves give the row's
//! predictor. That law is then the normal one nearest to the effects' posterior (Opper and Archambeau, Neural
//! Comput. 21, 2009). Any parabolas give the exact posterior, and these make the sampler fast.

use gibbs_models::Lanes;

use super::conditional::Conditional;
use super::latent::{Latent, Placed};
use super::structure::Structure;
use super::unfactored::Remainder;
use crate::algebra::{ONE, ZERO, zeros};
use crate::arena::Arena;
use crate::{LogDensity, Regression};

/// The Gauss-Hermite rule for a standard normal law, with one node in each lane.
const NODES: Lanes = [
    -4.144547186126,
    -2.802485861288,
    -1.636519042435,
    -0.539079811351,
    0.539079811351,
    1.636519042435,
    2.802485861288,
    4.144547186126,
];
const WEIGHTS: Lanes = [
    1.12614538375e-4,
    9.63522012079e-3,
    0.117239907662,
    0.373012257679,
    0.373012257679,
    0.117239907662,
    9.63522012079e-3,
    1.12614538375e-4,
];
pub(super) const DIFFERENCE: f64 = 1e-3;
const MOST_ROUNDS: usize = 25;
/// A Newton step on an exponential overshoots, so a predictor moves no farther in one round.
pub(super) const LONGEST_STEP: f64 = 1.5;
const SPREADS: [f64; 2] = [1e-4, 3.0];
/// In each predictor's sds.
const SETTLED: f64 = 0.05;

/// The mean and the sd of each row's predictor. It is empty at first.
#[derive(Default)]
pub(super) struct Parabolas(pub(super) Vec<[f64; 2]>);

pub(super) struct Measured {
    /// Each row's predictor without the effects.
    pub(super) fixed: Vec<f64>,
    /// Each row's parabola, as its slope at 0 and its curvature.
    pub(super) rows: Vec<[f64; 2]>,
    /// Of the log likelihood in each cut point or dispersion, as a mean under the predictors' laws. The coefficients get 0.
    pub(super) gradient: Vec<f64>,
}

impl Parabolas {
    /// Gives `latent` the parabolas that suit the coordinates `centre`.
    pub(super) fn fit(
        &mut self,
        latent: &mut Latent,
        structure: &Structure,
        centre: &[f64],
        work: &mut Vec<f64>,
        work_len: usize,
    ) {
        let points =
            Vec::from_iter(centre.iter().map(|&it| [it; _]).chain(zeros(structure.size())));
        let (own, mut is_settled) = (latent.regression.dimension(), false);
        for round in 1..=MOST_ROUNDS {
            let mut arena = Arena::within(work, work_len);
            let Measured { fixed, rows, .. } =
                self.measure(&latent.regression, &points[..own], arena.lend());
            (latent.conditional, _) = Conditional::new(
                structure,
                &latent.regression.predictors,
                latent.regression.columns,
                &rows,
            );
            let further = (latent.regression.columns..own).map(|j| {
                let moved =
                    self.measure_beside(&latent.regression, &points[..own], j, arena.lend());
                (centre[j], self.derivatives(&rows, &moved.rows))
            });
            let further = Vec::from_iter(further);
            latent.conditional.extend(structure, &further);
            if structure.chains > 1 {
                let mut arena = arena.lend();
                let factored = &structure.factor(
                    &latent.conditional.curvature,
                    &points[own..],
                    ONE,
                    &mut arena,
                );
                let remainder = Remainder { structure, factored, rows: &rows };
                remainder.correct(&mut latent.conditional);
                if is_settled || round == MOST_ROUNDS {
                    latent.stretch = remainder.stretch();
                }
            }
            if is_settled {
                return;
            }
            let placed = latent.place(structure, &points, &mut arena);
            is_settled = self.follow(structure, &placed, &fixed, arena);
        }
    }

    pub(super) fn measure(
        &mut self,
        regression: &Regression,
        points: &[Lanes],
        mut arena: Arena<'_>,
    ) -> Measured {
        let (mut fixed, mut rows) = (Vec::new(), Vec::new());
        let [mut of_prior, mut gradients] = [(); 2].map(|()| zeros(points.len()));
        regression.penalty.evaluate(points, &mut of_prior, arena.lend());
        regression.evaluate_around(
            points,
            &mut gradients,
            arena,
            |first, predictors, to_slopes| {
                fixed.extend(predictors.iter().map(|it| it[0]));
                self.0.extend(fixed.iter().skip(self.0.len()).map(|&it| [it, 0.1]));
                predictors
                    .iter_mut()
                    .zip(&self.0[first..])
                    .for_each(|(out, [mean, sd])| *out = NODES.map(|node| mean + sd * node));
                to_slopes(predictors);
                for (slopes, [mean, sd]) in predictors.iter().zip(&self.0[first..]) {
                    let average = |of_node: fn(f64) -> f64| {
                        (0..NODES.len())
                            .map(|at| WEIGHTS[at] * of_node(NODES[at]) * slopes[at])
                            .sum::<f64>()
                    };
                    let curvature = (-average(|node| node) / sd).max(0.0);
                    rows.push(
                        Some([average(|_| 1.0) + curvature * mean, curvature])
                            .filter(|it| it[0].is_finite())
                            .unwrap_or_default(),
                    );
                }
                predictors.fill(ZERO);
            },
        );
        let mean = |(all, of_prior): (&Lanes, &Lanes)| {
            all.iter().zip(WEIGHTS).map(|(slope, weight)| weight * (slope - of_prior[0])).sum()
        };
        Measured { fixed, rows, gradient: gradients.iter().zip(&of_prior).map(mean).collect() }
    }

    /// After a step of [`DIFFERENCE`] in one coordinate.
    pub(super) fn measure_beside(
        &mut self,
        regression: &Regression,
        points: &[Lanes],
        coordinate: usize,
        arena: Arena<'_>,
    ) -> Measured {
        let mut moved = points.to_vec();
        moved[coordinate] = moved[coordinate].map(|it| it + DIFFERENCE);
        self.measure(regression, &moved, arena)
    }

    /// How each row's mean slope has changed with that step in a cut point, a dispersion or a variance.
    pub(super) fn derivatives(&self, rows: &[[f64; 2]], changed: &[[f64; 2]]) -> Vec<f64> {
        let derivative = |((after, before), [mean, _]): ((&[f64; 2], &[f64; 2]), &[f64; 2])| {
            (after[0] - before[0] - (after[1] - before[1]) * mean) / DIFFERENCE
        };
        changed.iter().zip(rows).zip(&self.0).map(derivative).collect()
    }

    /// Moves each predictor's law towards what the parabolas give it, and tells whether all were near that.
    fn follow(
        &mut self,
        structure: &Structure,
        placed: &Placed<'_>,
        fixed: &[f64],
        mut arena: Arena<'_>,
    ) -> bool {
        let (inverse, mut is_settled) = (placed.factored.negated_inverse(&mut arena), true);
        for (row, [mean, sd]) in self.0.iter_mut().enumerate() {
            let (entries, mut variance) = (structure.incidence.row(row), 0.0);
            let step = fixed[row]
                + entries.clone().map(|(at, value)| value * placed.effects[at][0]).sum::<f64>()
                - *mean;
            structure
                .pattern
                .for_pairs(entries, |place, product| variance -= 2.0 * product * inverse[place][0]);
            if (step + variance).is_finite() {
                let spread = variance.max(0.0).sqrt().clamp(SPREADS[0], SPREADS[1]);
                is_settled &= step.abs().max(spread * (spread - *sd).abs()) < SETTLED * spread;
                (*mean, *sd) = (
                    *mean + step.clamp(-LONGEST_STEP, LONGEST_STEP),
                    (spread * *sd).sqrt().min(spread),
                );
            }
        }
        is_settled
    }
}
