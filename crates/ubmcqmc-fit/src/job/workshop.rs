use std::fmt;

use ubmcqmc_estimator::{Job, Unit, Worker};

use crate::problem::Description;
use crate::sampling::duration::{self, in_words};
use crate::sampling::{Model, Session, drawing, explain};
use crate::specification::check_draw_count;
use crate::{Draws, Error, Observer, Report};

/// The sampler of a job, ready to compute its units. It comes from
/// [`Record::workshop`](super::Record::workshop).
pub struct Workshop {
    pub(super) model: Model,
    pub(super) description: Description,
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
        let explain = |error| explain::job_error(&error, &self.description);
        let worker = Worker::new(job, &self.model.sampler, &self.model.function);
        let worker = worker.map_err(explain)?;
        Ok(move |index| worker.compute(index).map_err(explain))
    }

    /// Gives the `report` of `job` this many approximate [`Draws`], which are those of a plain fit. They are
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
        check_draw_count(count)?;
        let session = Session::new(threads, observer, Vec::new());
        let drawn = drawing::draw(
            &self.model.sampler.base,
            &self.description,
            job.plan(),
            count,
            &session,
        )?;
        report.draws = Some(Draws::new(&self.description, drawn, &session.notes));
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
            .field("model", &self.description.model)
            .finish_non_exhaustive()
    }
}
