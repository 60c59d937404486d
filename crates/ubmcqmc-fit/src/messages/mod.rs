//! All that a fit says to its user before the report: notes, warnings, progress and errors.

#[macro_use]
mod message;

mod error;
mod notes;
mod observer;
mod setting;

pub use self::error::{Error, ErrorKind};
pub use self::message::{Message, printable};
pub(crate) use self::notes::Notes;
pub use self::observer::{Observer, Stage};
pub use self::setting::{Setting, Spelling, as_flag};
