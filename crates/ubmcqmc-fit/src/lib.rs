#![doc = include_str!("../README.md")]

#[macro_use]
mod messages;

mod analysis;
mod checks;
mod comparison;
mod derived;
mod digits;
mod families;
mod fitter;
mod input;
pub mod job;
mod parameters;
mod predict;
mod preliminary;
mod prepare;
mod priors;
mod problem;
mod render;
mod report;
mod responses;
mod sampling;
mod specification;

pub use comparison::{Comparison, compare};
pub use families::Family;
pub use fitter::{Fitter, fit};
pub use input::Data;
pub use messages::{
    Error, ErrorKind, Message, Observer, Setting, Spelling, Stage, as_flag, printable,
};
pub use model_frame::{Column, DecimalMark, ReadOptions, Separator};
pub use parameters::Block;
pub use prepare::Problem;
pub use report::{
    CategoryProbability, Check, DrawSummary, Draws, GroupEffect, Loo, Parameter, PlanSummary,
    Prediction, Ratio, Report, RowDraws,
};
pub use specification::{CoefficientPrior, Interval, Sampler, Specification};
pub use ubmcqmc_estimator::{Driver, MeetingTimes, Pooled, Scheme};
