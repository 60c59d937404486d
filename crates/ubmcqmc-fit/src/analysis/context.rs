//! What every analysis works with.

use std::sync::{Mutex, PoisonError};

use cud_drivers::Stream;
use ubmcqmc_estimator::{Error as RunError, Plan};

use crate::sampling::drawing::{Batch, Drawer};
use crate::sampling::{Session, explain};
use crate::{Error, Interval, Problem, Stage};

/// Work is handed out, and can be cancelled, in about so many pieces.
const PIECES: usize = 512;

pub(super) struct Context<'a> {
    pub(super) problem: &'a Problem,
    pub(super) drawer: Drawer<'a>,
    pub(super) main: &'a Plan,
    pub(super) interval: Interval,
    pub(super) session: &'a Session<'a>,
}

impl Context<'_> {
    /// Each `purpose` and `index` has its own.
    pub(super) fn stream(&self, purpose: &[u8; 4], index: usize) -> Stream {
        Stream::new(self.main.seed(), index as u64, 0, u32::from_be_bytes(*purpose))
    }

    pub(super) fn explain(&self, error: &RunError) -> Error {
        explain::run_error(error, &self.problem.description)
    }

    /// At least `count` draws, a block at a time.
    pub(super) fn blocks(
        &self,
        purpose: &[u8; 4],
        count: usize,
    ) -> impl Iterator<Item = Result<Vec<Batch>, Error>> {
        let blocks = self.drawer.blocks(count, self.stream(purpose, 0), self.session);
        blocks.map(|block| block.map_err(|error| self.explain(&error)))
    }

    /// Works on each of the `items`, on as many threads as the fit has cores.
    pub(super) fn in_parallel<T: Send>(
        &self,
        items: &mut [T],
        work: impl Fn(&mut T) + Sync,
    ) -> Result<(), Error> {
        let size = items.len().div_ceil(PIECES).max(1);
        let count = items.len().div_ceil(size);
        let pieces = Mutex::new(items.chunks_mut(size).enumerate());
        let observer = self.session.notes.observer;
        let is_finished = || loop {
            let Some((index, piece)) = pieces.lock().unwrap_or_else(PoisonError::into_inner).next()
            else {
                return true;
            };
            if observer.progress(Stage::Pilot, index as f64 / count as f64).is_break() {
                return false;
            }
            piece.iter_mut().for_each(&work);
        };
        let are_finished = std::thread::scope(|scope| {
            // The others do the share of a thread that cannot start.
            let others = (1..self.session.cores.min(count))
                .filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, is_finished).ok());
            let others = Vec::from_iter(others);
            is_finished()
                & others
                    .into_iter()
                    .all(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        are_finished.then_some(()).ok_or_else(|| self.explain(&RunError::Cancelled))
    }
}
