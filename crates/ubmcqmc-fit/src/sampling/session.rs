use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ubmcqmc_estimator::Runner;

use crate::messages::Notes;
use crate::{Observer, Stage};

/// What the runs of one fit share: one pool of threads, and the way to the observer.
pub(crate) struct Session<'a> {
    pub(crate) runner: Runner<'a>,
    pub(crate) notes: Notes<'a>,
    /// The cores that the threads can keep busy.
    pub(crate) cores: usize,
    is_past_pilot: Arc<AtomicBool>,
}

impl<'a> Session<'a> {
    pub(crate) fn new(threads: usize, observer: &'a dyn Observer, warnings: Vec<String>) -> Self {
        let is_past_pilot = Arc::new(AtomicBool::new(false));
        let shared = Arc::clone(&is_past_pilot);
        let runner = Runner::new().threads(threads).on_progress(move |progress| {
            let stage = if shared.load(Ordering::Relaxed) { Stage::Sampling } else { Stage::Pilot };
            observer.progress(stage, progress.fraction())
        });
        let available = std::thread::available_parallelism().map_or(1, usize::from);
        let cores = if threads == 0 { available } else { threads.min(available) };
        Self { runner, notes: Notes { observer, warnings }, cores, is_past_pilot }
    }

    pub(crate) fn end_pilot(&self) {
        self.is_past_pilot.store(true, Ordering::Relaxed);
    }
}
