//! Why the command stopped, and the exit code that goes with it.

use std::fmt::Display;
use std::process::ExitCode;

use ubmcqmc_fit::{ErrorKind, as_flag};

use crate::terminal;

#[derive(Debug)]
pub struct Failure {
    message: String,
    exit_code: u8,
}

impl Failure {
    /// The arguments are wrong, whatever the data.
    pub fn usage(message: impl Display) -> Self {
        Self { message: message.to_string(), exit_code: 2 }
    }

    pub fn refusal(message: impl Display) -> Self {
        Self { message: message.to_string(), exit_code: 1 }
    }

    pub fn report(self) -> ExitCode {
        terminal::say("error", &self.message);
        ExitCode::from(self.exit_code)
    }
}

impl From<ubmcqmc_fit::Error> for Failure {
    fn from(error: ubmcqmc_fit::Error) -> Self {
        let message = error.message().spelled(as_flag);
        match error.kind() {
            ErrorKind::Specification => Self::usage(message),
            _ => Self::refusal(message),
        }
    }
}
