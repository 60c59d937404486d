use super::grid::NODES;
use crate::problem::Sketch;

/// How many of a row's outputs each part takes. They come in this order.
#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    /// Each quantity's mean, and then its square.
    pub(super) moments: usize,
    pub(super) predictor: usize,
    pub(super) observation: usize,
}

impl Layout {
    pub(super) fn of(sketch: &Sketch) -> Self {
        Self {
            moments: 2 * sketch.rows.first().map_or(1, |row| row.quantities.len()),
            predictor: NODES * usize::from(sketch.has_intervals),
            observation: NODES * usize::from(sketch.has_observations),
        }
    }

    pub(super) fn len(self) -> usize {
        self.moments + self.predictor + self.observation
    }
}
