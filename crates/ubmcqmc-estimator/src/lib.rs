#![doc = include_str!("../README.md")]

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
pub use gibbs_models;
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
