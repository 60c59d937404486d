//! The finished work of a job: one file for each unit.

use std::fs;
use std::io::ErrorKind;

use ubmcqmc_fit::job::{JobError, Unit};

use super::files;
use super::folder::{Folder, UNITS, too_new};
use crate::failure::Failure;
use crate::shard::Shard;
use crate::terminal;

pub enum Stored {
    Sound(Unit),
    Absent,
    /// With a sentence that names the file.
    Unusable(String),
}

fn file_name(index: u64) -> String {
    format!("{index:06}.bin")
}

impl Folder {
    pub fn load(&self, index: u64) -> Result<Stored, Failure> {
        let path = self.path.join(UNITS).join(file_name(index));
        let reason = match fs::read(&path).map(|bytes| self.job.read_unit(&bytes)) {
            Ok(Ok(unit)) if unit.index() == index => return Ok(Stored::Sound(unit)),
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Stored::Absent),
            Ok(Err(JobError::NewerFormat(version))) => return Err(too_new(&path, version)),
            Ok(Ok(unit)) => format!("holds unit {}", unit.index()),
            Ok(Err(JobError::OtherJob)) => "belongs to another job".to_owned(),
            Ok(Err(_)) => "is damaged: cut short or altered".to_owned(),
            Err(error) => format!("cannot be read ({error})"),
        };
        Ok(Stored::Unusable(format!("{} {reason}", path.display())))
    }

    /// A file that is there and cannot be used is named in a warning.
    pub fn load_or_warn(&self, index: u64) -> Result<Option<Unit>, Failure> {
        Ok(match self.load(index)? {
            Stored::Sound(unit) => Some(unit),
            Stored::Absent => None,
            Stored::Unusable(finding) => {
                terminal::say("warning", &format!("{finding}, so it counts as missing"));
                None
            }
        })
    }

    pub fn missing(&self, shard: Shard) -> Result<Vec<u64>, Failure> {
        let if_missing = |index| {
            self.load_or_warn(index).map(|unit| unit.is_none().then_some(index)).transpose()
        };
        shard.units(self.job.unit_count()).filter_map(if_missing).collect()
    }

    pub fn save(&self, unit: &Unit, must_sync: bool) -> Result<(), Failure> {
        let (folder, name) = (self.path.join(UNITS), file_name(unit.index()));
        files::replace(&folder, &name, &unit.to_bytes(), must_sync).map_err(|error| {
            Failure::refusal(format!(
                "cannot write {}: {error}. The units finished before are kept; free some space or mend the permissions, and go on with `{}`",
                folder.join(name).display(),
                self.command("run")
            ))
        })
    }

    pub fn tidy(&self, shard: Shard) {
        // Archives and version control can drop an empty folder. A failure shows at the first save.
        drop(fs::create_dir(self.path.join(UNITS)));
        // Listing a large shared folder is costly, so one task of an array does it.
        if shard.number == 1 {
            files::remove_abandoned(&self.path);
            files::remove_abandoned(&self.path.join(UNITS));
        }
    }
}
