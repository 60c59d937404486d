use std::io::{self, Read};

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use ubmcqmc_estimator::{Job, JobError, Posterior, Tolerance};

use super::format::Fit;
use super::{Workshop, earlier, numbers};
use crate::messages::Notes;
use crate::parameters::{Entry, Source};
use crate::problem::Description;
use crate::sampling::{Model, Planned, choice, explain};
use crate::{
    Block, Error, Interval, Message, Observer, PlanSummary, Problem, Report, Sampler, Setting,
};

/// All that a [`Job`] needs beside it to give a report: the model, its names and its warnings.
///
/// Store it as JSON, through serde. Every later release can read what this one writes.
#[derive(Debug, Clone, Serialize)]
#[serde(transparent)]
pub struct Record(Fit);

impl Record {
    /// The newest format that this release reads.
    pub const NEWEST_FORMAT: u64 = 5;

    pub(crate) fn new(problem: &Problem, planned: &Planned, warnings: Vec<String>) -> Self {
        Self(Fit {
            warnings,
            tolerance: planned.tolerance.map(Tolerance::value),
            is_burn_in_given: planned.is_burn_in_given,
            pilot_sweeps: planned.pilot_sweeps,
            expected_sweeps: planned.sweeps,
            data_checksum: numbers::checksum(&problem.numbers),
            description: problem.description.clone(),
            chain: planned.chain.clone(),
        })
    }

    /// Returns the format in which this record is written. Store it beside the record, so that an
    /// older release can tell when it must not read on.
    pub fn format_version(&self) -> u64 {
        Self::NEWEST_FORMAT
    }

    /// Returns the warnings that reading and planning gave.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Describes the run of `job`.
    pub fn plan(&self, job: &Job) -> PlanSummary {
        PlanSummary::new(&self.planned(job), None)
    }

    /// If `problem` has another model, other contrasts or rows to predict, or another sampler, this says how the record
    /// was made, in words that follow "it was planned".
    pub fn difference(&self, problem: &Problem) -> Option<Message> {
        let (ours, theirs) = (&self.0.description, &problem.description);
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
        } else if ours.model.precision_weights != theirs.model.precision_weights {
            message!("with other ", Setting::PrecisionWeights)
        } else if ours.model.subset != theirs.model.subset {
            message!("with another ", Setting::Subset)
        } else if !has_same_priors(ours, theirs) {
            message!("with other priors")
        } else if ours.contrasts != theirs.contrasts {
            message!("with another choice of ", Setting::Contrasts)
        } else if ours.new_rows != theirs.new_rows {
            message!("with other rows to ", Setting::Predict)
        } else if ![Sampler::Auto, self.0.chain.kind.sampler()].contains(&problem.asked) {
            message!("with another ", Setting::Sampler)
        } else {
            return None;
        })
    }

    /// Tells whether `problem` has exactly the columns and numbers that were recorded.
    pub fn has_data_of(&self, problem: &Problem) -> bool {
        numbers::have_same_shape(&self.0.description, &problem.description)
            && numbers::checksum(&problem.numbers) == self.0.data_checksum
    }

    /// Restores the problem from what [`Problem::write_numbers`] wrote. It gives `None` if those
    /// bytes are cut short or altered.
    ///
    /// # Errors
    /// It fails only if `input` does.
    pub fn read_problem(&self, input: impl Read) -> io::Result<Option<Problem>> {
        let problem = numbers::read(input, &self.0.description)?.map(|numbers| Problem {
            description: self.0.description.clone(),
            numbers,
            warnings: self.0.warnings.clone(),
            made: None,
            asked: Sampler::Auto,
            variations: Vec::new(),
        });
        Ok(problem.filter(|problem| self.has_data_of(problem)))
    }

    /// Builds the sampler that the job was planned for. `problem` must be the recorded one.
    ///
    /// # Errors
    /// It fails if the problem has no such sampler.
    pub fn workshop(&self, mut problem: Problem) -> Result<Workshop, Error> {
        // Another machine may have scaled the default priors to other last bits.
        problem.description.parameters = self.0.description.parameters.clone();
        let sampler = choice::restore(&mut problem, &self.0.chain)?;
        let model = Model::new(sampler, &self.0.description, &problem.numbers.new)?;
        Ok(Workshop {
            model,
            problem: Problem { description: self.0.description.clone(), made: None, ..problem },
            sweeps: self.0.expected_sweeps,
        })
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
        let notes = Notes { observer, warnings: self.0.warnings.clone() };
        Report::new(self.0.description.clone(), &self.planned(job), posterior, interval, notes)
    }

    /// Restates a failure of the job with the names of this model.
    pub fn explain(&self, error: &JobError) -> Error {
        explain::job_error(error, &self.0.description)
    }

    fn planned(&self, job: &Job) -> Planned {
        Planned {
            plan: job.plan().clone(),
            chain: self.0.chain.clone(),
            tolerance: self.0.tolerance.and_then(|value| Tolerance::new(value).ok()),
            is_burn_in_given: self.0.is_burn_in_given,
            pilot_sweeps: self.0.pilot_sweeps,
            sweeps: self.0.expected_sweeps,
            seconds: None,
        }
    }
}

/// It reads every format.
impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let stored = serde_json::Value::deserialize(input)?;
        let fit = match stored.get("chain") {
            Some(_) => serde_json::from_value(stored),
            None => earlier::read(stored),
        };
        fit.map(Self).map_err(D::Error::custom)
    }
}

/// The data scale the defaults, so two machines need not agree on those to the last bit.
fn has_same_priors(ours: &Description, theirs: &Description) -> bool {
    let dispersion =
        |it: &Description| it.parameters.of_block(Block::Dispersion).next().map(|it| it.prior.law);
    let stated =
        |it: &Entry| (it.prior.source >= Source::Class).then(|| (it.left_side(), it.prior.law));
    dispersion(ours) == dispersion(theirs)
        && ours.parameters.iter().filter_map(stated).eq(theirs.parameters.iter().filter_map(stated))
}
