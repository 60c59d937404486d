//! Unbiased expectations from coupled Gibbs chains with quasi-Monte Carlo inputs.
//!
//! Each pair of chains gives the estimator F_{k:m} of Jacob, O'Leary and Atchadé (JRSS B 82, 2020):
//! the average of f over steps k to m of the leading chain, plus a correction that removes the
//! burn-in bias. A [`Plan`] says how pairs are driven and grouped into replicates, and a
//! [`Runner`] carries it out on all cores.
//!
//! ```
//! use gibbs_models::{Design, Linear, Prior, Settings};
//! use ubmcqmc_estimator::{Plan, Runner, Tolerance};
//!
//! // The mean of ten numbers, under a flat prior.
//! let y = [1., 2., 3., 4., 5., 6., 7., 8., 9., 10.];
//! let design = Design::from_rows(1, &[1.0; 10])?;
//! let sampler = Linear::new(design, &y, &Prior::flat(), None, &Settings::default())?;
//!
//! let runner = Runner::new();
//! let forecast = runner.plan(&sampler, Tolerance::new(1e-3)?, &Plan::builder().seed(1))?;
//! let moments = runner.moments(&sampler, forecast.plan())?;
//! let (mean, sd) = (moments.means()[0], moments.sds()[0]);
//! assert!((mean.value() - 5.5).abs() < 5.0 * mean.standard_error());
//! assert!(mean.standard_error() < 1e-3 * sd.value());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Results depend on the sampler, the plan and the processor's instruction set alone. The number
//! of threads never changes a bit.

mod batch;
mod block;
mod collector;
mod error;
mod estimate;
mod integrand;
mod job;
mod meeting_times;
mod pilot;
mod plan;
mod planner;
mod pooling;
mod progress;
mod runner;
mod sum;
mod summary;
mod test_function;
mod tolerance;
mod units;

pub use cud_drivers::Driver;
pub use error::{Error, PlanError};
pub use estimate::{Diagnostics, Estimate, Replicate};
pub use job::{Job, JobError, Unit, Worker};
pub use meeting_times::MeetingTimes;
pub use pilot::Pilot;
pub use plan::{Plan, PlanBuilder, Scheme};
pub use planner::Forecast;
pub use pooling::Pooled;
pub use progress::Progress;
pub use runner::Runner;
pub use summary::{Marginal, Moments, Posterior};
pub use test_function::{Draws, Point, TestFunction, from_fn};
pub use tolerance::Tolerance;
