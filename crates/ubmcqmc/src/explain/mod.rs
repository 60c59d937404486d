//! Restates the libraries' errors in the user's terms: names, lines and flags.

mod input;
mod model;
mod run;

pub use self::input::{frame_error, notice, read_error};
pub use self::model::{model_error, too_large, unidentified};
pub use self::run::{job_error, never_meet, run_error};
