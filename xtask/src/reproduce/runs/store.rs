//! Finished parts on disk. They are a cache: one that is damaged or stale is computed again.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Outcome;
use super::hash::hash;
use super::job::Part;
use crate::files::write;

pub(super) struct Store {
    folder: PathBuf,
}

impl Store {
    /// Fails at once, not after the first run, if the folder cannot be written.
    pub fn open(folder: &Path) -> Result<Self> {
        write(&folder.join(".gitignore"), "*\n")?;
        Ok(Self { folder: folder.to_owned() })
    }

    pub fn has_file(&self, part: &Part) -> bool {
        self.path(part).exists()
    }

    pub fn load(&self, part: &Part, fingerprint: u64) -> Option<Outcome> {
        let text = fs::read_to_string(self.path(part)).ok()?;
        let (seal_line, json) = text.split_once('\n')?;
        (seal_line == seal(part, fingerprint, json)).then(|| serde_json::from_str(json).ok())?
    }

    pub fn save(&self, part: &Part, fingerprint: u64, outcome: &Outcome) -> Result<()> {
        let json = serde_json::to_string(outcome)?;
        write(&self.path(part), format!("{}\n{json}", seal(part, fingerprint, &json)))
    }

    fn path(&self, part: &Part) -> PathBuf {
        self.folder.join(format!("{}.txt", part.name))
    }
}

fn seal(part: &Part, fingerprint: u64, json: &str) -> String {
    let Part { name, job, .. } = part;
    format!("{name} {} {fingerprint:016x} {:016x}", job.replicates, hash(json.as_bytes()))
}

#[cfg(test)]
mod tests {
    use ubmcqmc_estimator::Driver;

    use super::*;
    use crate::models::Dataset;
    use crate::reproduce::runs::Job;

    #[test]
    fn only_an_intact_part_from_the_same_code_is_loaded() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path()).unwrap();
        let [part, other] =
            [1, 2].map(|seed| Job::paper(Dataset::Vaso, Driver::Iid, 8, 2).parts(seed).remove(0));
        let outcome =
            Outcome { replicates: vec![vec![0.1 + 0.2], vec![7.0]], ..Outcome::default() };
        store.save(&part, 5, &outcome).unwrap();
        assert_eq!(store.load(&part, 5).unwrap().replicates, outcome.replicates);
        assert!(store.load(&part, 6).is_none());

        let text = fs::read_to_string(store.path(&part)).unwrap();
        fs::write(store.path(&other), &text).unwrap();
        fs::write(store.path(&part), text.replace("7.0", "8.0")).unwrap();
        assert!(store.load(&other, 5).is_none() && store.load(&part, 5).is_none());
    }
}
