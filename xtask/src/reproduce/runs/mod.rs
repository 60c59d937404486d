//! Making runs, keeping them, and handing their results to the experiments.

mod conditional;
mod hash;
mod job;
mod lower_root;
mod outcome;
mod progress;
mod sampler;
mod schedule;
mod slip;
mod store;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;

use self::hash::hash;
pub(crate) use self::job::{Job, Output, method_name};
pub(crate) use self::outcome::{Outcome, Results};
use self::store::Store;
use crate::terminal::note;

pub(crate) struct Laboratory {
    store: Store,
    seed: u64,
    /// The hash of each probe's results.
    probes: BTreeMap<String, u64>,
}

impl Laboratory {
    pub fn open(folder: &Path, seed: u64) -> Result<Self> {
        Ok(Self { store: Store::open(folder)?, seed, probes: BTreeMap::new() })
    }

    /// Computes and stores whichever parts of the jobs are not stored yet.
    pub fn complete(&mut self, jobs: &[Job]) -> Result<()> {
        let (mut seen, mut missing) = (BTreeSet::new(), Vec::new());
        for job in jobs {
            let fingerprint = self.fingerprint(job)?;
            for part in job.parts(self.seed) {
                if seen.insert(part.name.clone()) && self.store.load(&part, fingerprint).is_none() {
                    missing.push((part, fingerprint));
                }
            }
        }
        let (total, kept) = (seen.len(), seen.len() - missing.len());
        note(&format!("{total} runs: {kept} finished earlier, {} to do", missing.len()));
        schedule::run_all(missing, &self.store)
    }

    /// The results of the jobs, if all are stored.
    pub fn recall(&mut self, jobs: &[Job]) -> Result<Option<Results>> {
        let seed = self.seed;
        if !jobs.iter().flat_map(|job| job.parts(seed)).all(|part| self.store.has_file(&part)) {
            return Ok(None);
        }
        let mut outcomes = Vec::new();
        for job in jobs {
            let fingerprint = self.fingerprint(job)?;
            let parts = job.parts(seed).into_iter().map(|part| self.store.load(&part, fingerprint));
            let Some(parts) = parts.collect::<Option<Vec<_>>>() else { return Ok(None) };
            outcomes.push((*job, Outcome::merged(parts)));
        }
        Ok(Some(outcomes.into_iter().collect()))
    }

    /// Changes when the data, the numerical code or the processor's rounding would change the job's
    /// results, but not with every new build.
    fn fingerprint(&mut self, job: &Job) -> Result<u64> {
        let mut fingerprint = 0;
        for probe in job.probes() {
            let name = probe.name();
            if !self.probes.contains_key(&name) {
                let outcome = sampler::run(&probe, 0, &|_| {})?;
                let bytes = serde_json::to_vec(&(outcome.replicates, outcome.meeting_times))?;
                self.probes.insert(name.clone(), hash(&bytes));
            }
            fingerprint ^= self.probes[&name];
        }
        Ok(fingerprint)
    }
}
