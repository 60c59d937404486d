use gibbs_models::{LANES, Lanes};

/// Working memory that is handed out piece by piece. A piece holds whatever was last left in it.
pub(crate) struct Arena<'a>(&'a mut [Lanes]);

impl<'a> Arena<'a> {
    /// It has at least `length` elements, and begins at a cache line.
    pub(crate) fn within(work: &'a mut Vec<f64>, length: usize) -> Self {
        work.resize(work.len().max(LANES * (length + 1)), 0.0);
        let skipped = work.as_ptr().align_offset(size_of::<Lanes>()).min(LANES);
        Self(work[skipped..].as_chunks_mut().0)
    }

    pub(crate) fn take(&mut self, length: usize) -> &'a mut [Lanes] {
        let piece;
        (piece, self.0) = std::mem::take(&mut self.0).split_at_mut(length);
        piece
    }

    pub(crate) fn copy(&mut self, from: &[Lanes]) -> &'a mut [Lanes] {
        let piece = self.take(from.len());
        piece.copy_from_slice(from);
        piece
    }

    pub(crate) fn zeros(&mut self, length: usize) -> &'a mut [Lanes] {
        let piece = self.take(length);
        piece.fill([0.0; LANES]);
        piece
    }

    /// What is taken from this comes back when it is dropped.
    pub(crate) fn lend(&mut self) -> Arena<'_> {
        Arena(self.0)
    }
}
