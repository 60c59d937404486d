//! Reads a table from a file or from standard input.

use std::fmt;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use model_frame::{FrameError, Notice, ReadError, ReadOptions, Table};

use crate::failure::Failure;
use crate::warnings::Warnings;
use crate::{explain, terminal};

#[derive(Debug, Clone)]
pub struct Source {
    pub path: PathBuf,
    pub options: ReadOptions,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Data,
    NewRows,
}

impl Source {
    pub fn is_standard_input(&self) -> bool {
        self.path.as_os_str() == "-"
    }

    pub fn read(&self, warnings: &mut Warnings) -> Result<Table, Failure> {
        let table = if self.is_standard_input() {
            if io::stdin().is_terminal() {
                terminal::say("note", "reading the table from the keyboard; end it with Ctrl-D");
            }
            Table::from_reader(io::stdin().lock(), &self.options)
        } else {
            Table::from_path(&self.path, &self.options)
        };
        let table = table.map_err(|error| {
            let message = format!("cannot read {self}: {}", explain::read_error(&error));
            if matches!(error, ReadError::UnknownEncoding { .. }) {
                Failure::usage(message)
            } else {
                Failure::refusal(message)
            }
        })?;
        for notice in table.notices() {
            let text = self.placed(&explain::notice(notice, self.role));
            match notice {
                Notice::SummaryRow { .. } => warnings.add(text),
                _ => terminal::say("note", &text),
            }
        }
        Ok(table)
    }

    pub fn refusal(&self, error: &FrameError) -> Failure {
        Failure::refusal(self.placed(&explain::frame_error(error, self.role)))
    }

    /// Messages are about the data unless they say otherwise.
    pub fn placed(&self, message: &str) -> String {
        if self.role == Role::Data { message.to_owned() } else { format!("in {self}: {message}") }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_standard_input() {
            formatter.write_str("standard input")
        } else {
            self.path.display().fmt(formatter)
        }
    }
}
