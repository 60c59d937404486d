//! One sweep of one chain.

use gibbs_models::Lanes;

use super::driver::Driver;
use super::effect_moves::Chances;
use super::model::Model;
use super::spread_move::{self, SpreadLaw};
use super::turn::Turn;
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
    pub(super) chances_of_spread: Lanes,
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
            chances_of_spread: ONE,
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
    let of_turns: usize = (0..model.terms.len()).map(|index| Turn::row_len(model, index)).sum();
    of_turns
        + spread_move::ROW_LEN * usize::from(model.parts.spread_prior().is_some())
        + model.column_count()
}

pub(super) fn sweep(model: &Model, state: &mut [Lanes], driver: &mut Driver<'_>, work: &mut Work) {
    for index in 0..model.terms.len() {
        let mut arena = Arena::within(&mut work.memory, model.work_len());
        let turn = Turn::new(model, index, state, &mut arena);
        let placed;
        (placed, work.chances[index]) =
            turn.take(state, driver, &mut work.guides[index], &mut arena);
        if index + 1 == model.terms.len()
            && let Some(law) = SpreadLaw::new(&turn, &placed.factored, state, arena.lend())
        {
            let coordinate = model.parts.regression.columns;
            work.chances_of_spread =
                law.draw(state, coordinate, model.tuning.spread_proposal, driver, arena);
        }
    }
    driver.scores(&mut state[model.effects().end..]);
}
