//! `cargo xtask stage-r`: the R package's source, with all of the workspace that it needs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::commands::succeed;
use crate::files::{self, in_workspace};
use crate::terminal;

const PACKAGE: &str = "crates/ubmcqmc-r";
const R_PARTS: [&str; 8] = [
    "DESCRIPTION",
    "LICENSE",
    "NAMESPACE",
    "R",
    "man",
    "tests",
    "src/Makevars",
    "src/entrypoint.c",
];
const NOTICES: [&str; 3] = ["LICENSE-MIT", "LICENSE-APACHE", "LICENSE-JOE-KUO"];
const OTHER_FRONT_ENDS: [&str; 2] = ["ubmcqmc", "ubmcqmc-python"];

/// Where the package goes.
#[derive(clap::Args)]
pub struct Arguments {
    /// The folder for the archive [default: target]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Writes the archive, and prints its path.
pub fn run(arguments: &Arguments) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let staged = scratch.path().join("ubmcqmc");
    let package = in_workspace(PACKAGE);
    copy_parts(&package, &staged, &R_PARTS)?;
    copy_parts(&package, &staged.join("inst"), &NOTICES)?;

    let workspace = staged.join("src/rust");
    let manifest = fs::read_to_string(in_workspace("Cargo.toml"))?;
    files::write(&workspace.join("Cargo.toml"), manifest.replace(r#", "xtask"]"#, "]"))?;
    copy_parts(&in_workspace(""), &workspace, &["Cargo.lock"])?;
    for entry in fs::read_dir(in_workspace("crates"))? {
        let entry = entry?;
        let parts: &[&str] = match entry.file_name().to_str() {
            Some(name) if OTHER_FRONT_ENDS.contains(&name) => &[],
            _ if entry.path() == package => &["Cargo.toml", "rust"],
            // Cargo refuses a manifest that names a benchmark or an example which is not there.
            _ => &["Cargo.toml", "README.md", "src", "data", "benches", "examples"],
        };
        let present =
            Vec::from_iter(parts.iter().copied().filter(|it| entry.path().join(it).exists()));
        copy_parts(&entry.path(), &workspace.join("crates").join(entry.file_name()), &present)?;
    }

    let out = arguments.out.clone().unwrap_or_else(|| in_workspace("target"));
    fs::create_dir_all(&out).with_context(|| format!("cannot make {}", out.display()))?;
    succeed(Command::new("R").args(["CMD", "build"]).arg(&staged).current_dir(&out))
        .context("this task needs R")?;
    let archive = out.join(concat!("ubmcqmc_", env!("CARGO_PKG_VERSION"), ".tar.gz"));
    terminal::print(&archive.display().to_string());
    Ok(())
}

fn copy_parts(from: &Path, to: &Path, parts: &[&str]) -> Result<()> {
    parts.iter().try_for_each(|part| copy(&from.join(part), &to.join(part)))
}

/// A link becomes the file that it names.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return files::write(to, fs::read(from).with_context(|| from.display().to_string())?);
    }
    fs::read_dir(from)?.try_for_each(|entry| {
        let name = entry?.file_name();
        copy(&from.join(&name), &to.join(&name))
    })
}
