//! The move of a variance or a dispersion, under any prior.

use std::array::from_fn;

use gibbs_models::{Lanes, SpreadPrior};

use super::driver::Driver;
use super::model::Measurements;
use super::turn::Turn;
use crate::LogDensity;
use crate::algebra::{ZERO, mean, scaled};
use crate::arena::Arena;
use crate::groups::structure::Factored;

pub(super) const ROW_LEN: usize = 3;

struct Climb {
    /// Of the differences that give a slope and a curvature.
    difference: f64,
    longest_step: f64,
    /// The likelihood of a dispersion is not concave everywhere.
    least_curvature: f64,
}

const CLIMB: Climb = Climb { difference: 0.01, longest_step: 0.7, least_curvature: 1.0 };

/// The law of the spread's logarithm, given all else.
pub(super) enum SpreadLaw<'a> {
    Variance {
        prior: SpreadPrior,
        rows: f64,
        log_mean_square: Lanes,
    },
    /// It takes a pass over the rows.
    Dispersion {
        turn: &'a Turn<'a>,
        factored: &'a Factored<'a>,
    },
}

impl<'a> SpreadLaw<'a> {
    /// At the end of a `turn`. None if the model has no spread.
    pub(super) fn new(
        turn: &'a Turn<'a>,
        factored: &'a Factored<'a>,
        state: &[Lanes],
        arena: Arena<'_>,
    ) -> Option<Self> {
        let parts = &turn.model.parts;
        let prior = parts.spread_prior()?;
        let Some(Measurements { total_weight: rows, log_unit, .. }) = parts.measurements else {
            return Some(Self::Dispersion { turn, factored });
        };
        let squares = turn.sum_of_squares(state, factored, arena);
        Some(Self::Variance {
            prior,
            rows,
            log_mean_square: squares.map(|it| (it / rows).ln() + 2.0 * log_unit),
        })
    }

    /// What the centre of a proposal is measured from.
    fn anchor(&self) -> Lanes {
        match self {
            Self::Variance { log_mean_square, .. } => *log_mean_square,
            Self::Dispersion { .. } => ZERO,
        }
    }

    fn log_density(&self, log_spread: Lanes, state: &[Lanes], mut arena: Arena<'_>) -> Lanes {
        match self {
            Self::Variance { prior, rows, log_mean_square } => {
                let [level, _] = prior.log_density(log_spread);
                from_fn(|lane| {
                    level[lane]
                        - 0.5
                            * rows
                            * (log_spread[lane] + (log_mean_square[lane] - log_spread[lane]).exp())
                })
            }
            Self::Dispersion { turn, factored } => {
                let regression = &turn.model.parts.regression;
                let coordinates = arena.copy(&state[..regression.dimension()]);
                coordinates[regression.columns] = log_spread;
                turn.level(
                    factored,
                    [coordinates, &state[turn.term.effects.clone()]],
                    &mut [],
                    arena,
                )
            }
        }
    }

    /// A Newton step from `start` on the mean of all lanes. Returns where it ends, and the shift and the sd of a proposal there.
    pub(super) fn climb(
        &self,
        start: f64,
        state: &[Lanes],
        mut arena: Arena<'_>,
    ) -> (f64, [f64; 2]) {
        let Climb { difference, longest_step, least_curvature } = CLIMB;
        let [below, level, above] = [-difference, 0.0, difference]
            .map(|step| mean(self.log_density([start + step; _], state, arena.lend())));
        let curvature = ((2.0 * level - below - above) / difference.powi(2)).max(least_curvature);
        let end = start
            + ((above - below) / (2.0 * difference * curvature)).clamp(-longest_step, longest_step);
        (end, [end - mean(self.anchor()), curvature.sqrt().recip()])
    }

    /// An independence move of the state's `coordinate`. Returns its chances.
    pub(super) fn draw(
        &self,
        state: &mut [Lanes],
        coordinate: usize,
        [shift, sd]: [f64; 2],
        driver: &mut Driver<'_>,
        mut arena: Arena<'_>,
    ) -> Lanes {
        let centre = self.anchor().map(|it| it + shift);
        let sd = scaled(driver.widening(), sd);
        let mut proposal = [centre];
        driver.draw(&mut proposal, sd, ZERO, arena.lend());
        let [new, old] = [proposal[0], state[coordinate]].map(|value| -> Lanes {
            let level = self.log_density(value, state, arena.lend());
            from_fn(|lane| level[lane] + 0.5 * ((value[lane] - centre[lane]) / sd[lane]).powi(2))
        });
        let (accepts, chances) = driver.accept(from_fn(|lane| new[lane] - old[lane]));
        state[coordinate] =
            from_fn(|lane| if accepts[lane] { proposal[0][lane] } else { state[coordinate][lane] });
        chances
    }
}
