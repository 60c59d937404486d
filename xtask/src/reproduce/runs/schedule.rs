//! Runs parts side by side, one to a core, so that each part's time is that of one thread.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use anyhow::{Result, anyhow};

use super::job::Part;
use super::progress::Progress;
use super::sampler;
use super::store::Store;

/// Each part comes with its fingerprint.
pub(super) fn run_all(parts: Vec<(Part, u64)>, store: &Store) -> Result<()> {
    let (mut sweep_costs, mut weighted) = (BTreeMap::new(), Vec::new());
    for (part, fingerprint) in parts {
        let sweep_cost = match sweep_costs.entry(part.job.probes()[0].name()) {
            Entry::Vacant(entry) => *entry.insert(sampler::sweep_cost(&part.job)?),
            Entry::Occupied(entry) => *entry.get(),
        };
        let work = part.job.replicates * part.job.planned_sweeps() * sweep_cost;
        weighted.push((work, part, fingerprint));
    }
    // Longest first, so that no core idles at the end.
    weighted.sort_by_key(|(work, ..)| Reverse(*work));
    let progress = Progress::new(weighted.iter().map(|(work, ..)| work).sum());
    let queue = Mutex::new(weighted.into_iter());
    let next = || queue.lock().ok()?.next();

    let work_through = || -> Result<()> {
        while let Some((work, part, fingerprint)) = next() {
            let reported = AtomicU64::new(0);
            let on_progress = |share: f64| {
                let done = (share * work as f64) as u64;
                progress.advance(done.saturating_sub(reported.fetch_max(done, Ordering::Relaxed)));
            };
            let outcome = sampler::run(&part.job, part.seed, &on_progress);
            outcome
                .and_then(|outcome| store.save(&part, fingerprint, &outcome))
                .inspect_err(|_| while next().is_some() {})?;
        }
        Ok(())
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work_through)).collect();
        workers
            .into_iter()
            .try_for_each(|worker| worker.join().map_err(|_| anyhow!("a run panicked"))?)
    })
}
