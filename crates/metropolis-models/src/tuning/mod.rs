//! Short trial runs that fix a sampler's frame and moves before any estimate is made.

mod bench;
mod choice;
mod climbers;
mod curvedness;
mod fields;
mod matching;
mod mode;
mod neck;
mod peaks;
mod result;
mod sample;
mod skew;
mod survey;
mod tails;
mod tuner;

pub(crate) use self::mode::laplace;
pub(crate) use self::peaks::{Mode, has_trough, masses};
pub use self::result::Tuning;
pub(crate) use self::tuner::Hints;
pub use self::tuner::Tuner;
