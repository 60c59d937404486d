//! Shows on the terminal what a fit says, with its options written as flags.

use std::ops::ControlFlow;

use ubmcqmc_fit::{Message, Observer, Setting, Spelling, Stage};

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

pub fn as_flag(setting: Setting, values: &[String]) -> String {
    let flag = match setting {
        Setting::Missing => "--na".to_owned(),
        Setting::AlsoMissing => "--also-na".to_owned(),
        Setting::DecimalMark => "--decimal".to_owned(),
        Setting::Contrasts => "--contrast".to_owned(),
        other => format!("--{}", other.name().replace('_', "-")),
    };
    let uses = values.iter().map(|value| format!("{flag} {value}"));
    uses.reduce(|all, next| format!("{all} {next}")).unwrap_or(flag)
}
