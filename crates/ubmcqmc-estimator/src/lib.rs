#![doc = include_str!("../README.md")]

mod engine;
mod error;
mod job;
mod plan;
mod planner;
mod results;
mod runner;
mod summary;
mod test_function;

pub use cud_drivers::Driver;
pub use engine::Progress;
pub use error::{Error, PlanError};
pub use gibbs_models;
pub use job::{Job, JobError, Unit, Worker};
pub use plan::{Pilot, Plan, PlanBuilder, Scheme, Tolerance};
pub use planner::Forecast;
pub use results::{Diagnostics, Doubt, Estimate, MeetingTimes, Pooled, Replicate};
pub use runner::Runner;
pub use summary::{Marginal, Moments, Posterior};
pub use test_function::{Draws, Point, TestFunction, from_fn};
