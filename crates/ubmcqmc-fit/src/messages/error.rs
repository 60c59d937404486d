use std::fmt;

use super::Message;

/// The reason why a fit stopped. Its message names the cause and the next step.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Message,
}

/// The part of a fit that an [`Error`] comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The options are wrong, whatever the data.
    Specification,
    /// A table could not be read.
    Read,
    /// A table does not suit the formula or the family.
    Data,
    /// The data and the prior give no posterior that can be summarized.
    Model,
    /// The coupled chains did not meet, so there is no unbiased estimate.
    SlowMixing,
    /// The run failed in some other way.
    Run,
    /// The observer asked to stop.
    Cancelled,
}

impl ErrorKind {
    pub(crate) fn because(self, message: impl Into<Message>) -> Error {
        Error { kind: self, message: message.into() }
    }
}

impl Error {
    /// Returns the part of the fit that failed.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Returns the message, for a front end that spells the options in its own way.
    pub fn message(&self) -> &Message {
        &self.message
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message.fmt(formatter)
    }
}

impl std::error::Error for Error {}
