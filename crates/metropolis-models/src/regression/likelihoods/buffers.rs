//! Working memory for one chunk, and vector functions between its parts.

use gibbs_models::{LANES, Lanes};

use crate::algebra::SliceFunction;
use crate::arena::Arena;
use crate::regression::predictors::CHUNK_ROWS;

const COUNT: usize = 5;

pub(crate) struct Buffers<'a>(&'a mut [Lanes]);

impl<'a> Buffers<'a> {
    pub(crate) const LEN: usize = COUNT * CHUNK_ROWS;

    pub(crate) fn new(arena: &mut Arena<'a>) -> Self {
        Self(arena.take(Self::LEN))
    }

    /// Each has this `length`, which is at most that of a chunk.
    pub(super) fn of_length(&mut self, length: usize) -> [&mut [Lanes]; COUNT] {
        let mut parts = self.0.chunks_exact_mut(CHUNK_ROWS);
        std::array::from_fn(|_| &mut parts.next().unwrap_or_default()[..length])
    }
}

/// Slices of unequal length give NaN, which counts as a density of zero.
pub(super) fn apply(function: SliceFunction, values: &[Lanes], out: &mut [Lanes]) {
    function(values.as_flattened(), out.as_flattened_mut())
        .unwrap_or_else(|_| out.fill([f64::NAN; LANES]));
}
