//! The usual summaries of a posterior: moments, marginal laws and the covariance.
//!
//! Each is averaged in one of two ways. Plainly, moments come from the sampler's conditional ones
//! and the rest from the draws. With control variates, all come from Stein's identity, as far
//! as the sampler has scores.

mod averaging;
mod covariance;
mod histogram;
mod marginal;
mod moments;
mod posterior;
mod readout;
mod scaling;
mod summarizer;

pub(crate) use self::averaging::Averaging;
pub use self::marginal::Marginal;
pub use self::moments::Moments;
pub use self::posterior::Posterior;
pub(crate) use self::scaling::Scaling;
pub(crate) use self::summarizer::{Detail, Summarizer};
