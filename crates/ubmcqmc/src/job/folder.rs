//! The part of a job folder that never changes: its plan.
//!
//! `work.bin` has its own checksum and that of `job.json`, which has that of `data.bin`.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use ubmcqmc_fit::Problem;
use ubmcqmc_fit::job::{self, Job, JobError};

use super::files;
use super::record::Record;
use crate::failure::Failure;
use crate::shell;

const NEWEST_FORMAT: u64 = job::Record::NEWEST_FORMAT;
pub const UNITS: &str = "units";
const PLAN: &str = "plan";
const RECORD: &str = "job.json";
const WORK: &str = "work.bin";
const DATA: &str = "data.bin";

pub struct Folder {
    pub path: PathBuf,
    pub record: Record,
    pub job: Job,
}

impl Folder {
    pub fn is_planned(path: &Path) -> bool {
        path.join(PLAN).join(RECORD).exists() || path.join(PLAN).join(WORK).exists()
    }

    /// Finds out before the pilot that a job can be made here, and will mix with nothing else.
    pub fn claim(path: &Path) -> Result<(), Failure> {
        let failure = |error| cannot_write(path, &error);
        fs::create_dir_all(path).map_err(failure)?;
        for entry in fs::read_dir(path).map_err(failure)? {
            let entry = entry.map_err(failure)?;
            let name = entry.file_name();
            let is_harmless = name == UNITS || name.to_string_lossy().starts_with('.');
            if !is_harmless && !Self::is_planned(path) {
                return Err(Failure::refusal(format!(
                    "{} holds other files, such as {name:?}; give --job a new or empty folder",
                    path.display()
                )));
            }
        }
        fs::create_dir_all(path.join(UNITS)).map_err(failure)
    }

    /// False if another process planned here meanwhile, whose plan then stays.
    pub fn create(
        path: &Path,
        record: &Record,
        job: Job,
        problem: &Problem,
    ) -> Result<bool, Failure> {
        let temporary = files::temporary_in(path);
        let write = || {
            let text = serde_json::to_string_pretty(record)? + "\n";
            fs::create_dir(&temporary)?;
            files::create(&temporary.join(DATA), |out| problem.write_numbers(out))?;
            files::create(&temporary.join(RECORD), |out| out.write_all(text.as_bytes()))?;
            files::create(&temporary.join(WORK), |out| {
                out.write_all(&job.with_tag(text.as_bytes()).to_bytes())
            })?;
            fs::rename(&temporary, path.join(PLAN))
        };
        write().map(|()| true).or_else(|error| {
            drop(fs::remove_dir_all(&temporary));
            if Self::is_planned(path) { Ok(false) } else { Err(cannot_write(path, &error)) }
        })
    }

    pub fn open(path: &Path) -> Result<Self, Failure> {
        if !Self::is_planned(path) {
            return Err(Failure::refusal(format!(
                "{} holds no job; check the path, or make one with `ubmcqmc plan DATA … --job DIR`",
                path.display()
            )));
        }
        let file = |name: &str| path.join(PLAN).join(name);
        let read =
            |name: &str| fs::read(file(name)).map_err(|error| cannot_read(&file(name), &error));
        let text = read(RECORD)?;
        #[derive(Deserialize)]
        struct Version {
            format_version: u64,
        }
        match serde_json::from_slice(&text) {
            Ok(Version { format_version: 1..=NEWEST_FORMAT }) => {}
            Ok(Version { format_version: newer }) if newer > NEWEST_FORMAT => {
                return Err(too_new(path, newer));
            }
            _ => return Err(damaged(&file(RECORD))),
        }
        let job = Job::from_bytes(&read(WORK)?).map_err(|error| match error {
            JobError::NewerFormat(version) => too_new(&file(WORK), version),
            _ => damaged(&file(WORK)),
        })?;
        let record = serde_json::from_slice(&text).ok().filter(|_| job.has_tag(&text));
        Ok(Self {
            path: path.to_owned(),
            record: record.ok_or_else(|| damaged(&file(RECORD)))?,
            job,
        })
    }

    /// From the job's own copy of its data.
    pub fn problem(&self) -> Result<Problem, Failure> {
        let path = self.path.join(PLAN).join(DATA);
        let problem = fs::File::open(&path).and_then(|file| self.record.fit.read_problem(file));
        problem.map_err(|error| cannot_read(&path, &error))?.ok_or_else(|| damaged(&path))
    }

    /// Work by two numerical versions would not add up to one run.
    pub fn check_numerics(&self) -> Result<(), Failure> {
        self.job.check_numerics().map_err(|error| {
            let (path, release) = (self.path.display(), &self.record.release);
            Failure::refusal(format!("cannot finish {path}, from ubmcqmc {release}: {error}"))
        })
    }

    pub fn command(&self, subcommand: &str) -> String {
        shell::command(subcommand, &self.path)
    }
}

pub fn too_new(path: &Path, version: u64) -> Failure {
    Failure::refusal(format!(
        "{} is in format {version}, and this release reads up to {NEWEST_FORMAT}; upgrade ubmcqmc",
        path.display()
    ))
}

const REMEDY: &str = "restore it from a copy, or plan the job again in a new folder; with the same arguments and --seed, the finished units can be moved there";

fn damaged(path: &Path) -> Failure {
    Failure::refusal(format!("{} is cut short or altered; {REMEDY}", path.display()))
}

fn cannot_read(path: &Path, error: &io::Error) -> Failure {
    let remedy = if error.kind() == ErrorKind::NotFound { REMEDY } else { "check its permissions" };
    Failure::refusal(format!("cannot read {}: {error}; {remedy}", path.display()))
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::refusal(format!(
        "cannot make a job in {}: {error}; free some space, or give --job another folder",
        path.display()
    ))
}
