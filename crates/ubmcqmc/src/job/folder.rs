//! The part of a job folder that never changes: its plan.
//!
//! `work.bin` has its own checksum and that of `job.json`, which has that of `data.bin`.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use ubmcqmc_estimator::{Job, JobError, Tolerance};

use super::{Request, files, numbers};
use crate::failure::Failure;
use crate::output::OutputOptions;
use crate::planning::Planned;
use crate::problem::{Numbers, Problem};
use crate::shell;
use crate::warnings::Warnings;

pub const FORMAT_VERSION: u64 = 1;
pub const UNITS: &str = "units";
const PLAN: &str = "plan";
const RECORD: &str = "job.json";
const WORK: &str = "work.bin";
const DATA: &str = "data.bin";

/// `job.json`. Every later release must read what this one writes.
#[derive(Debug, Serialize, Deserialize)]
pub struct Record {
    pub format_version: u64,
    /// Of the command that planned it.
    pub release: String,
    pub request: Request,
    pub output: OutputOptions,
    pub warnings: Warnings,
    pub tolerance: Option<f64>,
    pub is_burn_in_given: bool,
    pub pilot_sweeps: u64,
    pub expected_sweeps: f64,
    pub data_checksum: String,
    pub problem: Problem,
}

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

    /// If another process planned here meanwhile, its plan stays.
    pub fn create(path: &Path, record: &Record, job: Job, data: &Numbers) -> Result<(), Failure> {
        let temporary = files::temporary_in(path);
        let write = || {
            let text = serde_json::to_string_pretty(record)? + "\n";
            fs::create_dir(&temporary)?;
            files::create(&temporary.join(DATA), |out| numbers::write(data, out))?;
            files::create(&temporary.join(RECORD), |out| out.write_all(text.as_bytes()))?;
            files::create(&temporary.join(WORK), |out| {
                out.write_all(&job.with_tag(text.as_bytes()).to_bytes())
            })?;
            fs::rename(&temporary, path.join(PLAN))
        };
        write().or_else(|error| {
            drop(fs::remove_dir_all(&temporary));
            if Self::is_planned(path) { Ok(()) } else { Err(cannot_write(path, &error)) }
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
            Ok(Version { format_version: FORMAT_VERSION }) => {}
            Ok(Version { format_version: newer @ FORMAT_VERSION.. }) => {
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

    pub fn numbers(&self) -> Result<Numbers, Failure> {
        let path = self.path.join(PLAN).join(DATA);
        let numbers = numbers::read(&path, &self.record.problem, &self.record.data_checksum);
        numbers.map_err(|error| cannot_read(&path, &error))?.ok_or_else(|| damaged(&path))
    }

    pub fn planned(&self) -> Planned {
        let Record { tolerance, is_burn_in_given, pilot_sweeps, expected_sweeps, .. } = self.record;
        Planned {
            plan: self.job.plan().clone(),
            tolerance: tolerance.and_then(|value| Tolerance::new(value).ok()),
            is_burn_in_given,
            pilot_sweeps,
            sweeps: expected_sweeps,
            whole_replicates: None,
        }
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
        "{} is in format {version}, and this release reads up to {FORMAT_VERSION}; upgrade ubmcqmc",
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
