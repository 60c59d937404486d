//! The command as a user runs it.

mod awkward;
mod bias;
mod checks;
mod continuous;
mod derived;
mod families;
mod groups;
mod input;
mod intervals;
mod leave_one_out;
#[cfg(unix)]
mod manual;
mod marginal_effects;
mod meanings;
mod misreads;
mod output;
mod page;
mod paper_models;
mod posteriors;
mod predictions;
mod prior_pull;
mod priors;
mod refusals;
mod samplers;
mod slow_mixing;
mod tolerance;

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::NamedTempFile;

struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Outcome {
    #[track_caller]
    fn json(&self) -> Value {
        assert_eq!(self.code, 0, "{}", self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }
}

fn fit_command(data: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ubmcqmc"));
    command.arg("fit").arg(data);
    command
}

fn finish(command: &mut Command) -> Outcome {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { code: output.status.code().unwrap(), stdout, stderr }
}

/// Fits a bundled model, with further space-separated `flags`.
fn fit_model(model: &paper_models::Model, flags: &str) -> Outcome {
    finish(fit_command(&model.path()).args(&model.args).args(flags.split_whitespace()))
}

fn with_file(contents: impl AsRef<[u8]>) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    file
}

fn fit_text(contents: impl AsRef<[u8]>, formula: &str, flags: &str) -> Outcome {
    let file = with_file(contents);
    finish(fit_command(file.path()).args(["--formula", formula]).args(flags.split_whitespace()))
}

/// Fits a bundled table. Its `arguments` may hold spaces.
fn fit_bundled(name: &str, formula: &str, arguments: &[&str]) -> Outcome {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../datasets/{name}.csv"));
    finish(fit_command(&path).args(["--formula", formula, "--seed", "1"]).args(arguments))
}

/// Fits a file of the folder `tables`.
fn fit_table(name: &str, formula: &str, flags: &str) -> Outcome {
    fit_table_with(name, formula, &Vec::from_iter(flags.split_whitespace()))
}

/// The same, with `arguments` that may hold spaces, or name other files of that folder.
fn fit_table_with(name: &str, formula: &str, arguments: &[&str]) -> Outcome {
    let extension = if name.contains('.') { "" } else { ".csv" };
    let mut command = fit_command(Path::new(&format!("{name}{extension}")));
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/tables"));
    finish(command.args(["--formula", formula]).args(arguments))
}

#[track_caller]
fn assert_refused(outcome: &Outcome, code: i32, expected: &str) {
    assert_eq!((outcome.code, outcome.stdout.as_str()), (code, ""), "{}", outcome.stderr);
    assert!(outcome.stderr.contains(expected), "{}", outcome.stderr);
}

/// How far a reported field is from a value with its own error, in combined standard errors.
fn score(parameter: &Value, field: &str, exact: f64, exact_error: f64) -> f64 {
    let [value, error] =
        [field, &format!("mcse_{field}")].map(|key| parameter[key].as_f64().unwrap());
    (value - exact).abs() / error.hypot(exact_error)
}

/// Tolerance: 4.5 standard errors, each of which must be under `most_error`.
#[track_caller]
fn assert_estimates(entry: &Value, exact: &[(&str, f64)], most_error: f64) {
    for &(field, value) in exact {
        assert!(score(entry, field, value, 1e-9) < 4.5, "{field} is not {value} in {entry}");
        assert!(
            entry[format!("mcse_{field}")].as_f64().unwrap() < most_error,
            "{field} in {entry}"
        );
    }
}
