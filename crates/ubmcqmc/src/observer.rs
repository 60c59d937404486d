//! Shows on the terminal what a fit says, with its options written as flags.

use std::ops::ControlFlow;

use ubmcqmc_fit::{Message, Observer, Spelling, Stage, as_flag};

use crate::{progress, terminal};

pub struct Terminal;

impl Observer for Terminal {
    fn note(&self, message: &Message) {
        terminal::say("note", &message.spelled(as_flag));
    }

    fn warning(&self, message: &Message) {
        terminal::say("warning", &message.spelled(as_flag));
    }

    fn progress(&self, stage: Stage, fraction: f64) -> ControlFlow<()> {
        progress::show(if stage == Stage::Pilot { "pilot" } else { "sampling" }, fraction);
        ControlFlow::Continue(())
    }

    fn spelling(&self) -> Spelling {
        as_flag
    }
}
