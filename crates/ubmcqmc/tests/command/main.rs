//! The command as a user runs it.

mod bias;
mod output;
mod paper_models;
mod posteriors;
mod refusals;
mod tolerance;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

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

fn fit_text(csv: &str, formula: &str, flags: &str) -> Outcome {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, csv).unwrap();
    finish(fit_command(file.path()).args(["--formula", formula]).args(flags.split_whitespace()))
}

/// How far a reported `mean` or `sd` is from a value with its own error, in combined standard errors.
fn score(parameter: &Value, field: &str, exact: f64, exact_error: f64) -> f64 {
    let [value, error] =
        [field, &format!("mcse_{field}")].map(|key| parameter[key].as_f64().unwrap());
    (value - exact).abs() / error.hypot(exact_error)
}
