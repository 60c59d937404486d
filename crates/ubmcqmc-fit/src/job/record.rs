use std::io::{self, Read};

use metropolis_models::Tuning;
use serde::{Deserialize, Serialize};
use ubmcqmc_estimator::{Job, JobError, Posterior, Tolerance};

use super::{Workshop, format_1, format_2, format_3, format_4, numbers};
use crate::messages::Notes;
use crate::problem::Description;
use crate::sampling::{Model, Planned, choice, explain};
use crate::{
    Error, ErrorKind, Interval, Message, Observer, PlanSummary, Problem, Report, Sampler, Setting,
};

/// All that a [`Job`] needs beside it to give a report: the model, its names and its warnings.
///
/// Store it as JSON, through serde. Every later release can read what this one writes.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(into = "format_4::Fit", try_from = "format_4::Fit")]
pub struct Record {
    description: Description,
    warnings: Vec<String>,
    /// None for a Gibbs sampler.
    tuning: Option<Tuning>,
    tolerance: Option<Tolerance>,
    is_burn_in_given: bool,
    pilot_sweeps: u64,
    expected_sweeps: f64,
    data_checksum: String,
}

impl Record {
    /// The newest format that this release reads.
    pub const NEWEST_FORMAT: u64 = 4;

    pub(crate) fn new(problem: &Problem, planned: &Planned, warnings: Vec<String>) -> Self {
        Self {
            description: problem.description.clone(),
            warnings,
            tuning: planned.tuning.clone(),
            tolerance: planned.tolerance,
            is_burn_in_given: planned.is_burn_in_given,
            pilot_sweeps: planned.pilot_sweeps,
            expected_sweeps: planned.sweeps,
            data_checksum: numbers::checksum(&problem.numbers),
        }
    }

    /// Returns the oldest format that can hold this record. Store it beside the record, so that an
    /// older release can tell when it must not read on.
    pub fn format_version(&self) -> u64 {
        if self.description.model.has_groups() {
            4
        } else if format_3::is_needed(&self.description) {
            3
        } else {
            1 + u64::from(self.tuning.is_some())
        }
    }

    /// Returns the warnings that reading and planning gave.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Describes the run of `job`.
    pub fn plan(&self, job: &Job) -> PlanSummary {
        PlanSummary::new(&self.planned(job), None)
    }

    /// If `problem` has another model, other contrasts or rows to predict, or another sampler, this says how the record
    /// was made, in words that follow "it was planned".
    pub fn difference(&self, problem: &Problem) -> Option<Message> {
        let (ours, theirs) = (&self.description, &problem.description);
        Some(if ours.model.formula != theirs.model.formula {
            message!("with ", Setting::Formula.set_to(format!("{:?}", ours.model.formula)))
        } else if ours.model.family != theirs.model.family {
            message!("with ", Setting::Family.set_to(ours.model.family))
        } else if ours.model.event != theirs.model.event {
            message!("with another ", Setting::Event)
        } else if ours.model.weights != theirs.model.weights {
            message!("with other ", Setting::Weights)
        } else if ours.model.levels != theirs.model.levels {
            message!("with other ", Setting::Levels)
        } else if ours.model.dispersion_prior != theirs.model.dispersion_prior {
            message!("with another ", Setting::DispersionPrior)
        } else if ours.contrasts != theirs.contrasts {
            message!("with another choice of ", Setting::Contrasts)
        } else if ours.new_rows != theirs.new_rows {
            message!("with other rows to ", Setting::Predict)
        } else if problem.asked
            == (if self.tuning.is_some() { Sampler::Gibbs } else { Sampler::Metropolis })
        {
            message!("with another ", Setting::Sampler)
        } else {
            return None;
        })
    }

    /// Tells whether `problem` has exactly the columns and numbers that were recorded.
    pub fn has_data_of(&self, problem: &Problem) -> bool {
        numbers::have_same_shape(&self.description, &problem.description)
            && numbers::checksum(&problem.numbers) == self.data_checksum
    }

    /// Restores the problem from what [`Problem::write_numbers`] wrote. It gives `None` if those
    /// bytes are cut short or altered.
    ///
    /// # Errors
    /// It fails only if `input` does.
    pub fn read_problem(&self, input: impl Read) -> io::Result<Option<Problem>> {
        let problem = numbers::read(input, &self.description)?.map(|numbers| Problem {
            description: self.description.clone(),
            numbers,
            warnings: self.warnings.clone(),
            made: None,
            asked: Sampler::Auto,
        });
        Ok(problem.filter(|problem| self.has_data_of(problem)))
    }

    /// Builds the sampler that the job was planned for. `problem` must be the recorded one.
    ///
    /// # Errors
    /// It fails if the problem has no such sampler.
    pub fn workshop(&self, mut problem: Problem) -> Result<Workshop, Error> {
        let sampler = choice::restore(&mut problem, self.tuning.as_ref())?;
        let model = Model::new(sampler, &self.description, &problem.numbers.new)?;
        Ok(Workshop { model, description: self.description.clone(), sweeps: self.expected_sweeps })
    }

    /// Turns the merged units of `job` into a report. The observer hears only of new warnings, such
    /// as that the merge was partial.
    pub fn report(
        &self,
        job: &Job,
        posterior: Posterior,
        interval: Interval,
        observer: &dyn Observer,
    ) -> Report {
        let notes = Notes { observer, warnings: self.warnings.clone() };
        Report::new(self.description.clone(), &self.planned(job), posterior, interval, notes)
    }

    /// Restates a failure of the job with the names of this model.
    pub fn explain(&self, error: &JobError) -> Error {
        explain::job_error(error, &self.description)
    }

    fn planned(&self, job: &Job) -> Planned {
        Planned {
            plan: job.plan().clone(),
            tuning: self.tuning.clone(),
            tolerance: self.tolerance,
            is_burn_in_given: self.is_burn_in_given,
            pilot_sweeps: self.pilot_sweeps,
            sweeps: self.expected_sweeps,
        }
    }
}

impl From<Record> for format_4::Fit {
    fn from(record: Record) -> Self {
        let (more, groups) =
            (format_3::More::of(&record.description), format_4::Groups::of(&record.description));
        let common = format_1::Fit {
            warnings: record.warnings,
            tolerance: record.tolerance.map(Tolerance::value),
            is_burn_in_given: record.is_burn_in_given,
            pilot_sweeps: record.pilot_sweeps,
            expected_sweeps: record.expected_sweeps,
            data_checksum: record.data_checksum,
            problem: record.description.into(),
        };
        let common =
            format_2::Fit { common, tuning: record.tuning.as_ref().map(Tuning::to_numbers) };
        Self { common: format_3::Fit { common, more }, groups }
    }
}

impl TryFrom<format_4::Fit> for Record {
    type Error = Error;

    fn try_from(
        format_4::Fit { common: format_3::Fit { common, more }, groups }: format_4::Fit,
    ) -> Result<Self, Error> {
        let format_2::Fit { common: stored, tuning } = common;
        let mut description = stored.problem.try_into()?;
        groups.into_iter().for_each(|it| it.complete(&mut description));
        let tuning = tuning.as_deref().map(Tuning::from_numbers).transpose();
        Ok(Self {
            tuning: tuning.map_err(|error| ErrorKind::Model.because(error.to_string()))?,
            description: more.complete(description),
            warnings: stored.warnings,
            tolerance: stored.tolerance.and_then(|value| Tolerance::new(value).ok()),
            is_burn_in_given: stored.is_burn_in_given,
            pilot_sweeps: stored.pilot_sweeps,
            expected_sweeps: stored.expected_sweeps,
            data_checksum: stored.data_checksum,
        })
    }
}
