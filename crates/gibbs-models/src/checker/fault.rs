use std::fmt;

use crate::SweepError;

/// What a [`Checker`](crate::Checker) found. It prints as a sentence, from `unwrap` too.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    kind: FaultKind,
    message: String,
}

/// The kinds of [`Fault`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// A log density is not that of its draw.
    DensityMismatch,
    /// A log density lacks a term that depends on the state.
    NotNormalized,
    /// A conditional law is not that of the joint density.
    WrongConditional,
    /// A chain moves otherwise when it is coupled than when it is alone.
    MarginalChanged,
    /// Two equal chains became different.
    ChainsPart,
    /// A pair of chains did not meet.
    ChainsDoNotMeet,
    /// A result depends on something besides its own state and uniforms.
    HiddenInput,
    /// The sampler returned an error, or a value that is not finite.
    Failed,
}

impl Fault {
    pub(super) fn new(kind: FaultKind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(super) fn failed(error: SweepError) -> Self {
        Self::new(FaultKind::Failed, error)
    }

    pub(super) fn in_update_of(self, variable: &str) -> Self {
        Self::new(self.kind, format!("in the update of `{variable}`: {}", self.message))
    }

    /// Returns the kind of fault.
    pub fn kind(&self) -> FaultKind {
        self.kind
    }
}

impl fmt::Debug for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
