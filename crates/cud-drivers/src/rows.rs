use std::ops::Range;

use crate::Error;

/// The rows of a group of chains that move in step, from step 0 on.
pub trait Rows {
    /// Writes this step's rows for `LANES` chains, from the group's chain `first` (counted from 0).
    ///
    /// `out[j][lane]` is column j for chain `first + lane`. Lanes past the end of the group hold
    /// ½. Ask for each chain once a step: IID rows are drawn when asked for.
    ///
    /// # Errors
    /// It fails with [`Error::LengthMismatch`] unless `out` has one element for each column.
    fn fill<const LANES: usize>(
        &mut self,
        first: usize,
        out: &mut [[f64; LANES]],
    ) -> Result<(), Error>;

    /// Moves to the next step.
    fn advance(&mut self);
}

/// The number of chains in a group, all of which must be below `limit`.
pub(crate) fn group_size(chains: &Range<u64>, limit: u64) -> Result<usize, Error> {
    match chains.end.checked_sub(chains.start) {
        Some(size @ 1..=65_536) if chains.end <= limit => Ok(size as usize),
        _ => Err(Error::InvalidChains { start: chains.start, end: chains.end }),
    }
}

pub(crate) fn pad<const LANES: usize>(used_lanes: usize, out: &mut [[f64; LANES]]) {
    if used_lanes < LANES {
        for column in out {
            column[used_lanes..].fill(0.5);
        }
    }
}
