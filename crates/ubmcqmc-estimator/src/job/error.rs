use crate::Error;

/// Why part of a [`Job`](crate::Job) cannot be read, computed or merged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JobError {
    /// The bytes are cut short, altered, or not what was asked for.
    #[error("the bytes are cut short or altered; make them again")]
    Damaged,
    /// The bytes were written by a later release.
    #[error("the bytes are in format {0}, which a later release wrote; upgrade to read them")]
    NewerFormat(u64),
    /// A unit belongs to another job.
    #[error("the unit belongs to another job; compute it again for this one")]
    OtherJob,
    /// One unit was given for another.
    #[error("unit {found} was given for unit {expected}; give each in its own place")]
    OtherUnit {
        /// The unit asked for.
        expected: u64,
        /// The unit given.
        found: u64,
    },
    /// This release would compute other numbers than the one that made the job.
    #[error(
        "the job is of numerical version {job}, and this release computes version {ours}; finish it with the release that made it, or plan it again"
    )]
    OtherNumerics {
        /// The job's version.
        job: u64,
        /// [`Job::NUMERICAL_VERSION`](crate::Job::NUMERICAL_VERSION).
        ours: u64,
    },
    /// The sampler or the function is not the one that the job was made for.
    #[error("the job was made for another sampler or function; give it those")]
    OtherSampler,
    /// An index is past the last unit.
    #[error("there is no unit {index}; the job has {count}, from 0")]
    NoSuchUnit {
        /// The index.
        index: u64,
        /// The number of units.
        count: u64,
    },
    /// Units are missing: any for a whole merge, and too many for a partial one.
    #[error("{} units are missing; compute them, and merge again", .0.len())]
    Missing(Vec<u64>),
    /// The computation itself failed.
    #[error(transparent)]
    Run(#[from] Error),
}
