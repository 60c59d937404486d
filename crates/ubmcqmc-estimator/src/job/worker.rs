use std::fmt;

use gibbs_models::Sampler;

use super::{Job, JobError, Unit};
use crate::TestFunction;
use crate::engine::block::Blocks;
use crate::engine::progress::Tracker;
use crate::summary::{Scaling, Summarizer};

/// The most, in sds, by which another kind of processor's rounding may move a sampler's centre.
const ROUNDING: f64 = 1e-4;

/// Computes the units of a [`Job`]. Threads may share one.
pub struct Worker<'a, S> {
    job: &'a Job,
    blocks: Blocks<'a, S>,
    summarizer: Summarizer<'a>,
}

impl<'a, S: Sampler> Worker<'a, S> {
    /// Prepares to compute the units of `job`. The `sampler` and the `function` must be those that
    /// it was made for.
    ///
    /// # Errors
    /// It fails with [`JobError::OtherNumerics`], [`JobError::Run`], and [`JobError::OtherSampler`]
    /// if their sizes differ or the posterior lies elsewhere. For a strict check,
    /// [tag](Job::with_tag) the job.
    pub fn new(
        job: &'a Job,
        sampler: &'a S,
        function: &'a impl TestFunction,
    ) -> Result<Self, JobError> {
        job.check_numerics()?;
        let has_sizes =
            (sampler.row_len() as u64, function.output_count()) == (job.row_len, job.outputs);
        if !has_sizes || !are_alike(&Scaling::new(sampler, &job.plan)?, &job.scaling) {
            return Err(JobError::OtherSampler);
        }
        let summarizer =
            Summarizer::everything(&job.scaling, job.scaling.averaging(&job.plan), function);
        Ok(Self { job, blocks: Blocks::new(sampler, &job.plan)?, summarizer })
    }

    /// Computes the unit with this index, from 0, on the calling thread.
    ///
    /// # Errors
    /// It fails with [`JobError::NoSuchUnit`] and [`JobError::Run`].
    pub fn compute(&self, index: u64) -> Result<Unit, JobError> {
        let count = self.job.unit_count();
        if index >= count {
            return Err(JobError::NoSuchUnit { index, count });
        }
        let tracker = Tracker::new(None, &self.job.plan);
        let part = self.blocks.unit(&self.summarizer, self.job.units, index, &tracker)?;
        Ok(Unit { job: self.job.id, index, part })
    }
}

fn are_alike(ours: &Scaling, stored: &Scaling) -> bool {
    let is_near = |j: usize| {
        let gap = (ours.centres[j] - stored.centres[j]).hypot(ours.scales[j] - stored.scales[j]);
        gap <= ROUNDING * stored.scales[j] + 1e-12 * stored.centres[j].abs()
    };
    (ours.len(), ours.correlations.len()) == (stored.len(), stored.correlations.len())
        && ours.marginal_scores == stored.marginal_scores
        && ours.transformed == stored.transformed
        && (0..ours.len()).all(is_near)
}

impl<S> fmt::Debug for Worker<'_, S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Worker").field("job", self.job).finish_non_exhaustive()
    }
}
