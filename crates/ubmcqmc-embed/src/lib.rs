//! What the Python and R packages share: their options, and a fit that an interpreter can poll.
//!
//! It serves those two alone. Other programs should use `ubmcqmc-fit`, whose interface is stable.

mod keywords;
mod language;
mod run;

pub use language::Language;
pub use run::{Failure, Remark, Run, guarded};
