//! Moves the chains of a plan, and adds up what they visit.

mod batch;
pub(crate) mod block;
pub(crate) mod collector;
pub(crate) mod executor;
pub(crate) mod integrand;
pub(crate) mod progress;
pub(crate) mod streams;
pub(crate) mod totals;
pub(crate) mod units;

pub use self::progress::Progress;
