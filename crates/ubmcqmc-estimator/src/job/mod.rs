//! A run in pieces that can be computed anywhere, stored and merged.

mod error;
mod stored;
mod words;
mod worker;

use twox_hash::XxHash3_64;

pub use self::error::JobError;
pub use self::worker::Worker;
use crate::engine::collector::{ClosedGroups, Collector, Part};
use crate::engine::units::Units;
use crate::summary::{Detail, Scaling, Summarizer};
use crate::{Plan, Posterior};

/// The work of [`Runner::posterior_with`](crate::Runner::posterior_with), cut into [`Unit`]s.
///
/// Units can be computed in any order, on any machine, and any number of times. Merged, they give the
/// bits of the plain run if one kind of processor made them all, and differ by rounding if not.
///
/// ```
/// use gibbs_models::{Gibbs, laws::Normal};
/// use ubmcqmc_estimator::{Job, Plan, Runner, Worker};
///
/// let mut model = Gibbs::builder();
/// let x = model.scalar("x", 0.0);
/// let sampler = model.update(x, move |s| Normal::new(s[x] / 2.0, 1.0)).build()?;
/// let plan = Plan::builder().points(256).burn_in(10).build()?;
///
/// // `()` is the test function without outputs.
/// let job = Job::new(&sampler, &(), &plan)?;
/// let worker = Worker::new(&job, &sampler, &())?;
/// let mut stored = Vec::new();
/// for index in 0..job.unit_count() {
///     stored.push(worker.compute(index)?.to_bytes());
/// }
///
/// let job = Job::from_bytes(&job.to_bytes())?;
/// let merged = job.merge(|index| job.read_unit(&stored[index as usize]).ok())?;
/// assert_eq!(merged, Runner::new().posterior(&sampler, &plan)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Job {
    /// The checksum of its bytes.
    id: u64,
    numerical_version: u64,
    tag: u64,
    plan: Plan,
    units: Units,
    row_len: u64,
    /// Of the function.
    outputs: usize,
    scaling: Scaling,
}

/// The sums over some blocks of chains. A block is 64 chains of an ensemble, or 8 sequential
/// replicates. For p parameters and m outputs, it takes about 3,200·p + 4p² + 8m bytes.
#[derive(Debug, Clone)]
pub struct Unit {
    job: u64,
    index: u64,
    part: Part,
}

impl Unit {
    /// Returns its place in its job, from 0.
    pub fn index(&self) -> u64 {
        self.index
    }
}

impl Job {
    /// This number rises with every release that changes the numbers in a unit by more than
    /// rounding. A later release can always read and merge an earlier job, but computes units for
    /// it only if this number is the same.
    pub const NUMERICAL_VERSION: u64 = 1;

    /// Tells whether it was [tagged](Self::with_tag) with this.
    pub fn has_tag(&self, tag: &[u8]) -> bool {
        self.tag == XxHash3_64::oneshot(tag)
    }

    /// Returns the plan.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Returns the number of units.
    pub fn unit_count(&self) -> u64 {
        self.units.count()
    }

    /// Tells whether this release can compute its units.
    ///
    /// # Errors
    /// It fails with [`JobError::OtherNumerics`].
    pub fn check_numerics(&self) -> Result<(), JobError> {
        match self.numerical_version {
            Self::NUMERICAL_VERSION => Ok(()),
            job => Err(JobError::OtherNumerics { job, ours: Self::NUMERICAL_VERSION }),
        }
    }

    /// Merges the units into the result of the whole run. It asks `fetch` for each unit once, in
    /// order, and holds one at a time.
    ///
    /// # Errors
    /// It fails with [`JobError::Missing`] if `fetch` gives `None` for any; [`JobError::OtherJob`],
    /// [`JobError::OtherUnit`] and [`JobError::Run`].
    pub fn merge(&self, mut fetch: impl FnMut(u64) -> Option<Unit>) -> Result<Posterior, JobError> {
        match self.collect(&mut fetch)? {
            (collected, missing) if missing.is_empty() => self.read_out(collected),
            (_, missing) => Err(JobError::Missing(missing)),
        }
    }

    /// Merges only the replicates that are whole.
    ///
    /// **This is biased** if which ones are whole depends on how long they took, since chains that
    /// meet early finish first. It serves for a look at a run that is under way.
    ///
    /// # Errors
    /// It fails as [`merge`](Self::merge), but [`JobError::Missing`] only if fewer than two are
    /// whole.
    pub fn merge_partial(
        &self,
        mut fetch: impl FnMut(u64) -> Option<Unit>,
    ) -> Result<Posterior, JobError> {
        match self.collect(&mut fetch)? {
            (collected, _) if collected.replicates.len() >= 2 => self.read_out(collected),
            (_, missing) => Err(JobError::Missing(missing)),
        }
    }

    fn summarizer(&self) -> Summarizer<'_> {
        Summarizer::new(
            &self.scaling,
            self.scaling.averaging(&self.plan),
            Detail::Everything(self.outputs),
        )
    }

    /// The whole replicates, and the missing units.
    fn collect(
        &self,
        fetch: &mut dyn FnMut(u64) -> Option<Unit>,
    ) -> Result<(ClosedGroups, Vec<u64>), JobError> {
        let finish_tally = |tally: &[f64]| self.summarizer().pooled_part(tally);
        let (mut collector, mut missing) =
            (Collector::new(&self.plan, self.units, &finish_tally), Vec::new());
        for expected in 0..self.unit_count() {
            match fetch(expected) {
                None => missing.push(expected),
                Some(Unit { job, .. }) if job != self.id => return Err(JobError::OtherJob),
                Some(Unit { index, part, .. }) if index == expected => collector.add(index, part),
                Some(Unit { index: found, .. }) => {
                    return Err(JobError::OtherUnit { expected, found });
                }
            }
        }
        Ok((collector.collected, missing))
    }

    fn read_out(&self, collected: ClosedGroups) -> Result<Posterior, JobError> {
        Ok(self.summarizer().posterior(&collected.finish()?, &self.plan)?)
    }
}
