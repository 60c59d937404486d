//! What a run gives: replicates, their pool, and meeting times.

pub(crate) mod compensated;
mod doubts;
pub(crate) mod estimate;
mod meeting_times;
pub(crate) mod pooling;

pub use self::doubts::Doubt;
pub use self::estimate::{Diagnostics, Estimate, Replicate};
pub use self::meeting_times::MeetingTimes;
pub use self::pooling::Pooled;
