//! One conditional law of a sweep, applied to one chain or one pair.

use std::ops::Range;
use std::sync::Arc;

use coupling::{Coupling, Leader, Maximal, Spare};

use super::{State, Vector};
use crate::laws::{Law, LawError};

/// Hands an element's law to a visitor, so that no law is boxed.
pub(super) type Conditional<'a> =
    dyn Fn(State<'_>, usize, &mut dyn FnMut(&dyn Law)) -> Result<(), LawError> + Send + Sync + 'a;

#[derive(Clone)]
pub(crate) struct Site<'a> {
    pub(super) conditional: Arc<Conditional<'a>>,
    /// Its number among the sites that share the conditional.
    pub(crate) element: usize,
    pub(crate) place: Vector,
    /// Its columns of a row.
    pub(crate) columns: Range<usize>,
}

impl Site<'_> {
    /// Applies `visit` to the law given `state`, whatever its size.
    pub(super) fn with_any_law<T>(
        &self,
        state: &[f64],
        visit: impl FnOnce(&dyn Law) -> Result<T, LawError>,
    ) -> Result<T, LawError> {
        let (mut visit, mut result) = (Some(visit), None);
        (self.conditional)(State(state), self.element, &mut |law| {
            result = visit.take().map(|visit| visit(law));
        })?;
        result.unwrap_or_else(|| Err(LawError::new("no law was given")))
    }

    pub(crate) fn with_law<T>(
        &self,
        state: &[f64],
        visit: impl FnOnce(&dyn Law) -> Result<T, LawError>,
    ) -> Result<T, LawError> {
        self.with_any_law(state, |law| {
            let (length, uniforms) = (self.place.range().len(), self.columns.len());
            if law.dimension() != length {
                Err(LawError::new(format!(
                    "its law has dimension {}, but {length} values are updated; match them, or update each element by itself",
                    law.dimension()
                )))
            } else if law.uniform_count() != uniforms {
                Err(LawError::new(format!(
                    "its law takes {} uniforms, but took {uniforms} at the start; keep that number fixed",
                    law.uniform_count()
                )))
            } else {
                visit(law)
            }
        })
    }

    /// `value` is working memory, at least as long as the site.
    pub(crate) fn update(
        &self,
        state: &mut [f64],
        row: &[f64],
        value: &mut [f64],
    ) -> Result<(), LawError> {
        let value = &mut value[..self.place.range().len()];
        self.with_law(state, |law| {
            law.draw(&row[self.columns.clone()], value);
            Ok(())
        })?;
        self.store(value, state)
    }

    /// Updates a leader, and couples its follower to it maximally.
    pub(super) fn update_pair(
        &self,
        [leader, follower]: [&mut [f64]; 2],
        row: &[f64],
        values: &mut [Vec<f64>; 2],
        maximal: &mut Maximal,
        spare: Spare<'_>,
    ) -> Result<(), LawError> {
        let [x, y] = values.each_mut().map(|value| &mut value[..self.place.range().len()]);
        let uniforms = &row[self.columns.clone()];
        self.with_law(leader, |leader_law| {
            leader_law.draw(uniforms, x);
            check_finite(x)?;
            self.with_law(follower, |law| {
                Leader::new(leader_law, uniforms, x)
                    .and_then(|leader| maximal.couple(leader, law, y, spare))
                    .map_err(LawError::new)
            })
        })?;
        self.store(x, leader)?;
        self.store(y, follower)
    }

    /// Of the values that `at` holds, under the law given `state`.
    pub(crate) fn log_density(&self, state: &[f64], at: &[f64]) -> Result<f64, LawError> {
        self.with_law(state, |law| Ok(law.log_density(&at[self.place.range()])))
    }

    fn store(&self, value: &[f64], state: &mut [f64]) -> Result<(), LawError> {
        check_finite(value).map(|()| state[self.place.range()].copy_from_slice(value))
    }
}

fn check_finite(value: &[f64]) -> Result<(), LawError> {
    match value.iter().find(|x| !x.is_finite()) {
        Some(x) => Err(LawError::new(format!("its law drew {x}; every draw must be finite"))),
        None => Ok(()),
    }
}
