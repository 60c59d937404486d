//! Fits that are computed in pieces, at different times or on different machines.
//!
//! [`Fitter::plan`](crate::Fitter::plan) gives a [`Record`] of the problem and a [`Job`], which cuts
//! the run into [`Unit`]s. Store those two and the problem's numbers wherever you like. Any process
//! can then compute units, and their merge gives the report of a plain fit, bit for bit.
//!
//! ```
//! use ubmcqmc_fit::{Column, Data, Fitter, Interval, Specification};
//!
//! let data = || Data::columns([Column::numbers("y", (1..=20).map(f64::from))]);
//! let fitter = Fitter::new(&Specification::new("y ~ 1"))?;
//! let mut problem = fitter.prepare(data(), None)?;
//! let (record, job) = fitter.plan(&mut problem)?;
//! let mut numbers = Vec::new();
//! problem.write_numbers(&mut numbers)?;
//!
//! // Later, or elsewhere:
//! let problem = record.read_problem(&numbers[..])?.ok_or("the numbers are damaged")?;
//! let workshop = record.workshop(problem)?;
//! let compute = workshop.worker(&job)?;
//! let posterior = job.merge(|index| compute(index).ok())?;
//! let report = record.report(&job, posterior, Interval::USUAL, &());
//! assert_eq!(report.to_json(), fitter.fit(data(), None)?.to_json());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod earlier;
mod format;
mod numbers;
mod record;
mod workshop;

pub use ubmcqmc_estimator::{Job, JobError, Unit};

pub use self::record::Record;
pub use self::workshop::Workshop;
