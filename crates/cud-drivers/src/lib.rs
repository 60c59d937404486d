//! Rows of uniforms that drive Markov chains, one row for each step of each chain.
//!
//! A [`PointSet`] is N rows that fill the unit cube evenly. There are two ways to lay it out:
//!
//! - [`AcrossEnsemble`] gives one row to each of N chains, under a fresh shift at every step. Any
//!   one chain sees IID uniform rows, so it is an ordinary Markov chain.
//! - [`AlongTime`] walks one chain through all N rows, as Markov chain quasi-Monte Carlo does.
//!   The rows are dependent, so averages along the chain have a bias of order 1/N.
//!
//! ```
//! use cud_drivers::{AcrossEnsemble, Driver, PointSet, Rows};
//!
//! // 256 random walks of 10 steps. Their mean is far closer to 0 than chance would put it.
//! let points = PointSet::new(Driver::Harase, 256, 1)?;
//! let (seed, replicate, last_step) = (7, 0, 9);
//! let mut rows = AcrossEnsemble::new(&points, seed, replicate, 0..256, last_step)?;
//! let (mut column, mut sum) = ([[0.0; 256]], 0.0);
//! for _ in 0..=last_step {
//!     rows.fill(0, &mut column)?;
//!     sum += column[0].iter().map(|u| u - 0.5).sum::<f64>();
//!     rows.advance();
//! }
//! assert!((sum / 256.0).abs() < 0.02);
//! # Ok::<(), cud_drivers::Error>(())
//! ```
//!
//! All randomness comes from a [`Stream`], so rows are a function of the arguments alone.

mod across_ensemble;
mod along_time;
mod error;
mod harase_window;
mod liao;
mod order;
mod point_set;
mod rows;
mod stream;

pub use across_ensemble::AcrossEnsemble;
pub use along_time::AlongTime;
pub use error::Error;
pub use point_set::{Driver, PointSet};
pub use rows::Rows;
pub use stream::Stream;
