use std::ops::ControlFlow;

use super::Message;
use super::setting::{Spelling, as_field};

/// The receiver of all that a fit says while it works. By default, each method does nothing.
pub trait Observer: Sync {
    /// Receives a remark on how the table was read, or on how long the fit will take.
    fn note(&self, _message: &Message) {}

    /// Receives a warning as soon as it is known. The report keeps it too.
    fn warning(&self, _message: &Message) {}

    /// Receives the share of the current run that is done, from 0 to 1. The working threads call it
    /// every few milliseconds, not always in order, and a pilot is several runs.
    ///
    /// Returning [`ControlFlow::Break`] ends the fit with
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    fn progress(&self, _stage: Stage, _fraction: f64) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Says how options are written in the warnings that the report keeps.
    fn spelling(&self) -> Spelling {
        as_field
    }
}

/// This observer ignores everything.
impl Observer for () {}

/// The part of a fit that is under way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Short trial runs are finding out how large the main run must be.
    Pilot,
    /// The main run is under way.
    Sampling,
}
