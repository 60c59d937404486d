use std::fmt;

use ubmcqmc_estimator::{Job, Unit, Worker};

use crate::analysis::analyse;
use crate::sampling::duration::{self, in_words};
use crate::sampling::{Model, Session, explain};
use crate::specification::check_draw_count;
use crate::{Error, Observer, Problem, Report, Specification};

/// The sampler of a job, ready to compute its units. It comes from
/// [`Record::workshop`](super::Record::workshop).
pub struct Workshop {
    pub(super) model: Model,
    pub(super) problem: Problem,
    /// Expected of the whole job.
    pub(super) sweeps: f64,
}

impl Workshop {
    /// Returns a function that computes the unit with a given index, on the calling thread. Several
    /// threads may share it.
    ///
    /// # Errors
    /// It fails if `job` was planned for another sampler, or by a release with other numerics.
    pub fn worker<'a>(
        &'a self,
        job: &'a Job,
    ) -> Result<impl Fn(u64) -> Result<Unit, Error> + Sync + 'a, Error> {
        let explain = |error| explain::job_error(&error, &self.problem.description);
        let worker = Worker::new(job, &self.model.sampler, &self.model.function);
        let worker = worker.map_err(explain)?;
        Ok(move |index| worker.compute(index).map_err(explain))
    }

    /// Gives the `report` of `job` this many approximate [`Draws`](crate::Draws), which are those of a plain fit. They are
    /// made on so many `threads`, where 0 stands for the current pool.
    ///
    /// # Errors
    /// It fails if the count is not from 1 to a million, or if chains do not meet.
    pub fn add_draws(
        &self,
        report: &mut Report,
        job: &Job,
        count: u64,
        threads: usize,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let wanted = Specification { draws: Some(count), ..Specification::default() };
        self.analyse(report, job, &wanted, threads, observer)
    }

    /// Gives the `report` of `job` the draws, the leave-one-out score and the checks that `wanted` asks for, as a plain fit would.
    /// Its other fields are not read.
    ///
    /// # Errors
    /// It fails as [`add_draws`](Self::add_draws) does.
    pub fn analyse(
        &self,
        report: &mut Report,
        job: &Job,
        wanted: &Specification,
        threads: usize,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        wanted.draws.map_or(Ok(()), check_draw_count)?;
        let session = Session::new(threads, observer, Vec::new());
        report.add(analyse(
            &self.problem,
            &self.model.sampler.base,
            job.plan(),
            wanted,
            report.interval,
            &session,
        )?);
        Ok(())
    }

    /// Says in words how long the whole job would take on one core, such as "about 3 hours".
    pub fn time_on_one_core(&self) -> String {
        let session = Session::new(1, &(), Vec::new());
        duration::seconds(self.sweeps, &self.model.sampler.base, &session)
            .map_or("a few seconds at most".to_owned(), |it| format!("about {}", in_words(it)))
    }
}

impl fmt::Debug for Workshop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Workshop")
            .field("model", &self.problem.description.model)
            .finish_non_exhaustive()
    }
}
