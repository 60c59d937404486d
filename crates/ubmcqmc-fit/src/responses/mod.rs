//! From a frame's response to the numbers that a law takes. What is checked depends on the law's support alone.

mod categories;
mod checks;
mod outcomes;
mod reading;

pub(crate) use self::checks::{mean_of, offset_of, offset_range};
pub(crate) use self::outcomes::{Response, check_sum, two_values};
pub(crate) use self::reading::{extreme, read};
