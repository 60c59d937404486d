//! The move of a linear model's variance, under any prior.

use std::array::from_fn;

use gibbs_models::{Lanes, SpreadPrior};

use super::driver::Driver;
use super::model::Measurements;
use crate::algebra::{ZERO, scaled};
use crate::arena::Arena;
use crate::tuning::laplace;

pub(super) const ROW_LEN: usize = 3;

/// The law of the variance's logarithm, given all else.
pub(super) struct VarianceLaw {
    prior: SpreadPrior,
    rows: f64,
    log_mean_square: Lanes,
}

impl VarianceLaw {
    /// None if the variance is known.
    pub(super) fn new(
        measurements: &Measurements,
        squares: impl FnOnce() -> Lanes,
    ) -> Option<Self> {
        let Measurements { total_weight: rows, log_unit, variance_prior, .. } = *measurements;
        let prior = variance_prior?;
        Some(Self {
            prior,
            rows,
            log_mean_square: squares().map(|it| (it / rows).ln() + 2.0 * log_unit),
        })
    }

    /// The log density, and its derivative.
    fn at(&self, log_variance: Lanes) -> [Lanes; 2] {
        let [level, slope] = self.prior.log_density(log_variance);
        let ratio: Lanes = from_fn(|lane| (self.log_mean_square[lane] - log_variance[lane]).exp());
        [
            from_fn(|lane| level[lane] - 0.5 * self.rows * (log_variance[lane] + ratio[lane])),
            from_fn(|lane| slope[lane] - 0.5 * self.rows * (1.0 - ratio[lane])),
        ]
    }

    /// The mode in the first lane, and the proposal that suits it.
    pub(super) fn fit_proposal(&self) -> Option<(f64, [f64; 2])> {
        let density = crate::from_fn(1, |point, gradient| {
            let [level, slope] = self.at([point[0]; _]);
            gradient[0] = slope[0];
            level[0]
        });
        let frame = laplace(&density, &self.log_mean_square[..1]).ok()?;
        Some((frame.centre[0], [frame.centre[0] - self.log_mean_square[0], frame.root[0].abs()]))
    }

    /// An independence move. Returns its chances.
    pub(super) fn draw(
        &self,
        log_variance: &mut Lanes,
        [shift, sd]: [f64; 2],
        driver: &mut Driver<'_>,
        arena: Arena<'_>,
    ) -> Lanes {
        let centre = self.log_mean_square.map(|it| it + shift);
        let sd = scaled(driver.widening(), sd);
        let mut proposal = [centre];
        driver.draw(&mut proposal, sd, ZERO, arena);
        let [new, old] = [proposal[0], *log_variance].map(|value| -> Lanes {
            let [level, _] = self.at(value);
            from_fn(|lane| level[lane] + 0.5 * ((value[lane] - centre[lane]) / sd[lane]).powi(2))
        });
        let (accepts, chances) = driver.accept(from_fn(|lane| new[lane] - old[lane]));
        *log_variance =
            from_fn(|lane| if accepts[lane] { proposal[0][lane] } else { log_variance[lane] });
        chances
    }
}
