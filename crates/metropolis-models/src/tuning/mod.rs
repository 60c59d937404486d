//! Short trial runs that fix a sampler's frame and moves before any estimate is made.

mod bench;
mod choice;
mod fields;
mod matching;
mod mode;
mod result;
mod sample;
mod skew;
mod tails;
mod tuner;

pub use self::result::Tuning;
pub use self::tuner::Tuner;
pub(crate) use self::tuner::{Hints, laplace};
