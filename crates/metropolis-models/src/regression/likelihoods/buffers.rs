//! Working memory for one chunk, and vector functions between its parts.

use gibbs_models::{LANES, Lanes};

use crate::algebra::SliceFunction;
use crate::arena::Arena;
use crate::regression::predictors::CHUNK_ROWS;

const COUNT: usize = 6;

pub(crate) struct Buffers<'a>(&'a mut [Lanes]);

impl<'a> Buffers<'a> {
    pub(crate) const LEN: usize = COUNT * CHUNK_ROWS;

    pub(crate) fn new(arena: &mut Arena<'a>) -> Self {
        Self(arena.take(Self::LEN))
    }

    /// What a likelihood has left in the first two, for so many rows.
    pub(crate) fn fractions(&self, length: usize) -> [&[Lanes]; 2] {
        [&self.0[..length], &self.0[CHUNK_ROWS..][..length]]
    }

    /// Makes fractions of the shares in the first.
    pub(super) fn divide_by_one(&mut self, length: usize) {
        self.of_length(length)[1].fill([1.0; LANES]);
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
