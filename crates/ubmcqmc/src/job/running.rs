//! `ubmcqmc run`: computes the units that are missing.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use ubmcqmc_fit::job::Unit;
use ubmcqmc_fit::{Error, Problem};

use super::folder::Folder;
use super::signals::{self, Unsaved};
use super::units::Stored;
use crate::arguments::RunArguments;
use crate::failure::Failure;
use crate::shard::Shard;
use crate::{progress, shell, terminal};

/// Waiting for the disk shows a network file system to be full, but is too slow for every short unit.
/// One that a power cut then loses fails its checksum, and is computed again.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

pub fn run(RunArguments { dir, shard, threads }: &RunArguments) -> Result<(), Failure> {
    let Shard { number, count } = *shard;
    let flag = if count > 1 { format!(" --shard {number}/{count}") } else { String::new() };
    signals::stop_on_request(dir, format!("give `{}{flag}`", shell::command("run", dir)));
    let folder = Folder::open(dir)?;
    let computed = complete(&folder, None, *shard, threads.count())?;
    let state = if count > 1 {
        format!("shard {number} of {count} is complete")
    } else {
        format!("the job is complete, and `{}` gives the result", folder.command("summary"))
    };
    terminal::say(
        "note",
        &format!("computed {computed} of the job's {} units; {state}", folder.job.unit_count()),
    );
    Ok(())
}

/// Returns how many units that took. Without a problem, it is read from the job's own data.
pub fn complete(
    folder: &Folder,
    problem: Option<Problem>,
    shard: Shard,
    threads: usize,
) -> Result<u64, Failure> {
    folder.tidy(shard);
    let missing = folder.missing(shard)?;
    if missing.is_empty() {
        return Ok(0);
    }
    folder.check_numerics()?;
    let workshop = folder.record.fit.workshop(problem.map_or_else(|| folder.problem(), Ok)?)?;
    let compute = &workshop.worker(&folder.job)?;

    let queue = Queue { folder, compute, missing, next: AtomicUsize::new(0) };
    let mut computed = 0;
    progress::show("sampling", 0.0);
    let result = thread::scope(|scope| {
        // This thread does the saving, so that no other waits for the disk.
        let (sender, receiver) = mpsc::sync_channel(threads);
        for sender in vec![sender; threads.min(queue.missing.len())] {
            thread::Builder::new().spawn_scoped(scope, || queue.serve(sender)).map_err(
                |error| {
                    Failure::refusal(format!(
                        "cannot start a thread: {error}; ask for fewer --threads"
                    ))
                },
            )?;
        }
        let (mut outcome, mut next_sync) = (Ok(()), Instant::now());
        for (done, (unit, _unsaved)) in (1_u32..).zip(receiver) {
            match unit {
                Ok(Some(unit)) => {
                    let must_sync = Instant::now() >= next_sync;
                    folder.save(&unit, must_sync)?;
                    computed += 1;
                    if must_sync {
                        next_sync = Instant::now() + SYNC_INTERVAL;
                    }
                }
                Ok(None) => {}
                Err(error) => outcome = Err(error.into()),
            }
            progress::show("sampling", f64::from(done) / queue.missing.len() as f64);
        }
        outcome
    });
    progress::clear();
    result.map(|()| computed)
}

/// None if another process finished the unit meanwhile.
type Outcome = (Result<Option<Unit>, Error>, Unsaved);

struct Queue<'a> {
    folder: &'a Folder,
    compute: &'a (dyn Fn(u64) -> Result<Unit, Error> + Sync),
    missing: Vec<u64>,
    next: AtomicUsize,
}

impl Queue<'_> {
    fn serve(&self, sender: SyncSender<Outcome>) {
        while let Some(&index) = self.missing.get(self.next.fetch_add(1, Ordering::Relaxed)) {
            signals::wait_if_stopping();
            let unit = match self.folder.load(index) {
                Ok(Stored::Sound(_)) => Ok(None),
                _ => (self.compute)(index).map(Some),
            };
            let has_failed = unit.is_err();
            if sender.send((unit, Unsaved::new())).is_err() || has_failed {
                self.next.store(self.missing.len(), Ordering::Relaxed);
            }
        }
    }
}
