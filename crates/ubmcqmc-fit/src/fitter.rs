//! One fit: table → frame → problem → sampler → plan → replicates → report.

use std::fmt;

use ubmcqmc_estimator::Job;

use crate::analysis::analyse;
use crate::job::Record;
use crate::sampling::first::Made;
use crate::sampling::{self, Session, explain};
use crate::specification::Checked;
use crate::{
    Data, Error, ErrorKind, Observer, Problem, Report, Setting, Specification, preliminary,
};

/// Fits a regression on all cores, and says nothing until it is done.
///
/// # Errors
/// It fails if the specification or the table is unsound, or if the chains do not meet. The error
/// names the cause and the next step.
pub fn fit(specification: &Specification, data: Data<'_>) -> Result<Report, Error> {
    Fitter::new(specification)?.fit(data, None)
}

/// A specification that has been checked, with the means to run it.
///
/// Neither the threads nor the observer change any number of a result.
#[derive(Clone)]
#[must_use]
pub struct Fitter<'a> {
    checked: Checked,
    threads: usize,
    observer: &'a dyn Observer,
}

impl<'a> Fitter<'a> {
    /// Checks the specification as far as that is possible without data, and draws a seed if it has
    /// none.
    ///
    /// # Errors
    /// Every error has the kind [`Specification`](crate::ErrorKind::Specification).
    pub fn new(specification: &Specification) -> Result<Self, Error> {
        Ok(Self { checked: Checked::new(specification)?, threads: 0, observer: &() })
    }

    /// Gives each fit this many threads of its own. By default, or with 0, fits share the current
    /// rayon pool, which has one thread for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sends notes, warnings and progress to `observer`.
    pub fn observer(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Fits the model to `data`, and makes a prediction for each row of `predict`.
    ///
    /// # Errors
    /// It fails as [`fit`] does, or because the observer cancelled it.
    pub fn fit(&self, data: Data<'_>, predict: Option<Data<'_>>) -> Result<Report, Error> {
        let mut problem = self.prepare(data, predict)?;
        let mut session = Session::new(self.threads, self.observer, problem.warnings.clone());
        let (model, planned) = sampling::plan(&self.checked, &mut problem, &mut session)?;
        let given = &self.checked.given;
        preliminary::show(&model, &planned, &problem.description, given.interval, &session)?;
        // These come first, so that their failure cannot cost a long run.
        let analyses =
            analyse(&problem, &model.sampler.base, &planned.plan, given, given.interval, &session)?;
        session.end_pilot();
        let run = session.runner.posterior_with(&model.sampler, &model.function, &planned.plan);
        let posterior = run.map_err(|error| explain::run_error(&error, &problem.description))?;
        let mut report =
            Report::new(problem.description, &planned, posterior, given.interval, session.notes);
        report.add(analyses);
        Ok(report)
    }

    /// Reads the tables and checks the model, but runs no chain.
    ///
    /// # Errors
    /// It fails if a table is unsound, or if the posterior is improper.
    pub fn prepare(&self, data: Data<'_>, predict: Option<Data<'_>>) -> Result<Problem, Error> {
        Problem::new(&self.checked, data, predict, self.observer)
    }

    /// Runs the pilot of a problem that this fitter prepared, and returns its main run as a
    /// [job](crate::job).
    ///
    /// # Errors
    /// It fails if the chains do not meet, if no plan can reach the tolerance, or if the specification asks for the prior alone or for marginal effects.
    pub fn plan(&self, problem: &mut Problem) -> Result<(Record, Job), Error> {
        let brief = [
            (self.checked.given.prior_only, Setting::PriorOnly),
            (!problem.variations.is_empty(), Setting::Marginal),
        ];
        if let Some((_, option)) = brief.into_iter().find(|it| it.0) {
            return Err(ErrorKind::Specification.because(message!(
                option,
                " does not depend on a long run, so no job stores it; ask for it in a fit without a job"
            )));
        }
        let mut session = Session::new(self.threads, self.observer, problem.warnings.clone());
        let (model, planned) = sampling::plan(&self.checked, problem, &mut session)?;
        preliminary::show(
            &model,
            &planned,
            &problem.description,
            self.checked.given.interval,
            &session,
        )?;
        let job = Job::new(&model.sampler, &model.function, &planned.plan)
            .map_err(|error| explain::run_error(&error, &problem.description))?;
        problem.made = Some(Made::Sampler(model.sampler.base));
        Ok((Record::new(problem, &planned, session.notes.warnings), job))
    }
}

impl fmt::Debug for Fitter<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Fitter");
        fields.field("specification", &self.checked.given).finish_non_exhaustive()
    }
}
