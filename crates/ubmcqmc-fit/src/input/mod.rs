//! From a table to a frame, with what was guessed or left out on the way.

mod data;
mod explain;
mod frames;
mod variations;

pub use self::data::Data;
pub(crate) use self::frames::{read_frame, read_new_rows};
