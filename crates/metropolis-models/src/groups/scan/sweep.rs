//! One sweep of one chain.

use gibbs_models::Lanes;

use super::driver::Driver;
use super::model::Model;
use super::turn::{Chances, Turn};
use super::variance::{self, VarianceLaw};
use crate::MetropolisScratch;
use crate::algebra::ONE;
use crate::arena::Arena;

/// What a sweep works in, and what it leaves of its chances of acceptance.
#[derive(Debug, Clone)]
pub(super) struct Work {
    pub(super) memory: Vec<f64>,
    /// For each term's guide.
    guides: Vec<MetropolisScratch>,
    pub(super) chances: Vec<Chances>,
    pub(super) chances_of_variance: Lanes,
}

impl Work {
    pub(super) fn new(model: &Model) -> Self {
        Self {
            memory: Vec::new(),
            guides: model
                .terms
                .iter()
                .map(|it| MetropolisScratch::new(it.coordinates.len()))
                .collect(),
            chances: vec![Chances::default(); model.terms.len()],
            chances_of_variance: ONE,
        }
    }

    pub(super) fn suits(&self, model: &Model) -> bool {
        self.guides
            .iter()
            .map(|it| it.scores.len())
            .eq(model.terms.iter().map(|it| it.coordinates.len()))
    }
}

pub(super) fn row_len(model: &Model) -> usize {
    let has_variance =
        model.parts.measurements.as_ref().is_some_and(|it| it.variance_prior.is_some());
    let of_turns: usize = (0..model.terms.len()).map(|index| Turn::row_len(model, index)).sum();
    of_turns + variance::ROW_LEN * usize::from(has_variance) + model.column_count()
}

pub(super) fn sweep(model: &Model, state: &mut [Lanes], driver: &mut Driver<'_>, work: &mut Work) {
    for index in 0..model.terms.len() {
        let mut arena = Arena::within(&mut work.memory, model.work_len());
        let turn = Turn::new(model, index, state, &mut arena);
        let placed;
        (placed, work.chances[index]) =
            turn.take(state, driver, &mut work.guides[index], &mut arena);
        let measurements =
            model.parts.measurements.as_ref().filter(|_| index + 1 == model.terms.len());
        let squares = || turn.sum_of_squares(state, &placed.factored, arena.lend());
        if let Some(law) = measurements.and_then(|it| VarianceLaw::new(it, squares)) {
            let log_variance = &mut state[model.parts.regression.columns];
            work.chances_of_variance =
                law.draw(log_variance, model.tuning.variance_proposal, driver, arena);
        }
    }
    driver.scores(&mut state[model.effects().end..]);
}
