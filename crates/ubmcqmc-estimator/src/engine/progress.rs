use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use crate::{Error, Plan};

/// How far a run has come.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    done: u64,
    total: f64,
}

impl Progress {
    /// Returns the share of the planned steps that are done, from 0 to 1. The pilot of
    /// [`Runner::plan`](crate::Runner::plan) is a few runs, and each starts from 0.
    pub fn fraction(&self) -> f64 {
        (self.done as f64 / self.total).min(1.0)
    }
}

pub(crate) type Callback<'a> = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync + 'a;

/// What the threads of one run share: the work done, and whether to stop.
pub(crate) struct Tracker<'a> {
    callback: Option<&'a Callback<'a>>,
    done: AtomicU64,
    total: f64,
    is_stopped: AtomicBool,
}

impl<'a> Tracker<'a> {
    pub(crate) fn new(callback: Option<&'a Callback<'a>>, plan: &Plan) -> Self {
        let total = plan.chains() as f64 * (plan.last_step() + 1) as f64;
        Self { callback, done: AtomicU64::new(0), total, is_stopped: AtomicBool::new(false) }
    }

    /// Adds finished steps, and fails if the run should end.
    pub(crate) fn report(&self, steps: u64) -> Result<(), Error> {
        self.check()?;
        if let Some(callback) = self.callback {
            let done = self.done.fetch_add(steps, Ordering::Relaxed) + steps;
            if callback(Progress { done, total: self.total }).is_break() {
                self.stop();
            }
        }
        self.check()
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.is_stopped.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }
}
