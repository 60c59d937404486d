//! Runs that live in a folder, so that they can be stopped, resumed and shared out.
//!
//! Nothing here takes a lock. A file appears whole, by a rename, and is trusted only by its checksum.

mod files;
mod folder;
mod planning;
mod record;
mod running;
mod signals;
mod slurm;
mod summary;
mod units;

use std::path::Path;

pub use self::planning::plan;
pub use self::running::run;
pub use self::slurm::submit;
pub use self::summary::summary;
use crate::failure::Failure;
use crate::options::FitOptions;
use crate::shard::Shard;

/// `ubmcqmc fit --job`: whatever is left of planning and running, then the summary.
pub fn fit(path: &Path, options: &FitOptions) -> Result<(), Failure> {
    signals::stop_on_request(path, "repeat this command".to_owned());
    let (folder, problem) = planning::open_or_create(path, options)?;
    running::complete(&folder, Some(problem), Shard::WHOLE, options.threads)?;
    summary::deliver(&folder, &options.output, false, options.threads)
}
