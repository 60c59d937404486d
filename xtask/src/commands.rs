//! Runs cargo and other programs.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::files::in_workspace;

pub(crate) fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

/// Returns standard output. A failure carries standard error.
pub(crate) fn succeed(command: &mut Command) -> Result<Vec<u8>> {
    let output = command
        .stdin(Stdio::null())
        .output()
        .with_context(|| format!("cannot start {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(output.stdout)
}

/// Builds the command as `cargo build --release` does, and returns its path.
pub(crate) fn build_release() -> Result<PathBuf> {
    let mut build = cargo();
    build.args("build --release --bin ubmcqmc --message-format json-render-diagnostics".split(' '));
    let output = succeed(build.current_dir(in_workspace("")).stderr(Stdio::inherit()))?;
    let messages = serde_json::Deserializer::from_slice(&output).into_iter::<Value>().flatten();
    let paths = messages.filter_map(|message| message["executable"].as_str().map(PathBuf::from));
    paths.last().context("cargo named no executable")
}
