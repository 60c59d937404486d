//! `cargo xtask check-packages`: each crate, as someone outside this workspace gets it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::commands::{cargo, succeed};
use crate::files::{self, in_workspace};
use crate::terminal;

const COMMAND: &str = "ubmcqmc";
const PYTHON: &str = "ubmcqmc-python";
const R: &str = "ubmcqmc-r";
/// These reach users only inside the Python and R packages.
const UNPUBLISHED: [&str; 3] = [PYTHON, R, "ubmcqmc-embed"];
const VERSION: &str = env!("CARGO_PKG_VERSION");
const JOE_KUO: &str = "LICENSE-JOE-KUO";

/// Packages every crate, runs each README's example from its package, and installs the command and the Python
/// and R packages.
pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let outside = Outside { folder: scratch.path(), builds: in_workspace("target/packages") };
    let names = crate_names()?;
    outside.forget_own_builds(&names)?;
    outside.package(&names)?;
    for name in names.iter().filter(|&name| name != COMMAND) {
        outside
            .use_library(name, &names)
            .with_context(|| format!("{name} cannot be used alone"))?;
        terminal::print(&format!("{name}: its README's example runs from its package"));
    }

    // Offline, it takes the versions that are already fetched and built.
    let mut from_packages = outside.install("packages");
    from_packages
        .args(["--offline", "--path"])
        .arg(outside.unpacked(COMMAND))
        .args(outside.patches(&names));
    let repository = format!("file://{}", outside.repository()?.display());
    let mut from_git = outside.install("git");
    from_git.args(["--locked", "--git", &repository, COMMAND]);
    for (source, mut install) in [("packages", from_packages), ("git", from_git)] {
        succeed(&mut install)?;
        outside.fit(source).with_context(|| format!("the command from {source} does not work"))?;
        terminal::print(&format!("{COMMAND}: installed from {source}, it fits a table"));
    }
    outside.use_python_package(&repository)?;
    outside.use_r_package(&repository)
}

fn crate_names() -> Result<Vec<String>> {
    let name = |entry: std::io::Result<fs::DirEntry>| {
        Ok(entry?.file_name().to_string_lossy().into_owned())
    };
    let mut names = fs::read_dir(in_workspace("crates"))?.map(name).collect::<Result<Vec<_>>>()?;
    names.retain(|name| !UNPUBLISHED.contains(&name.as_str()));
    names.sort();
    Ok(names)
}

/// The first block of code in its README.
fn example_of(package: &Path, language: &str) -> Result<String> {
    let readme = fs::read_to_string(package.join("README.md"))?;
    let block =
        readme.split_once(&format!("```{language}\n")).and_then(|it| it.1.split_once("```"));
    Ok(block
        .with_context(|| format!("the README of {} has no example", package.display()))?
        .0
        .to_owned())
}

/// A folder that no workspace holds.
struct Outside<'a> {
    folder: &'a Path,
    /// Shared by all steps, so that other people's crates are built once.
    builds: PathBuf,
}

impl Outside<'_> {
    /// Unoptimized, since only the packaging is on trial.
    fn unoptimized(&self, mut command: Command) -> Command {
        command.current_dir(self.folder).env("CARGO_TARGET_DIR", &self.builds);
        for (setting, value) in [
            ("OPT_LEVEL", "0"),
            ("DEBUG", "false"),
            ("DEBUG_ASSERTIONS", "true"),
            ("INCREMENTAL", "false"),
        ] {
            command.env(format!("CARGO_PROFILE_DEV_{setting}"), value);
        }
        command
    }

    fn cargo(&self, subcommand: &str) -> Command {
        let mut cargo = self.unoptimized(cargo());
        cargo.args([subcommand, "--quiet"]);
        cargo
    }

    /// Installs it from its source distribution and from git, and runs its README's example with each.
    fn use_python_package(&self, repository: &str) -> Result<()> {
        let (package, environment) =
            (in_workspace("crates").join(PYTHON), self.folder.join("venv"));
        succeed(Command::new("python3").args(["-m", "venv"]).arg(&environment))
            .context("this check needs Python 3.10 or later, with venv")?;
        let tool = |name: &str| self.unoptimized(Command::new(environment.join("bin").join(name)));
        succeed(tool("pip").args(["install", "--no-compile", "maturin"]))?;
        succeed(
            tool("maturin")
                .args(["sdist", "--out", ".", "--manifest-path"])
                .arg(package.join("Cargo.toml")),
        )?;
        let example = &example_of(&package, "python")?;
        let sources = [
            ("its source distribution", format!("./{COMMAND}-{VERSION}.tar.gz")),
            ("git", format!("git+{repository}#subdirectory=crates/{PYTHON}")),
        ];
        for (source, place) in sources {
            // A wheel that pip cached from this unoptimized build must never reach a user.
            succeed(
                tool("pip")
                    .args(["install", "--no-compile", "--no-cache-dir", &place])
                    .env("MATURIN_PEP517_ARGS", "--profile dev"),
            )?;
            succeed(tool("python").args(["-c", example]))
                .with_context(|| format!("the Python package from {source} does not work"))?;
            succeed(tool("pip").args(["uninstall", "--yes", COMMAND]))?;
            terminal::print(&format!(
                "{PYTHON}: installed from {source}, its README's example runs"
            ));
        }
        Ok(())
    }

    /// Installs it from git, and runs its README's example. `.ci/r-test` checks its source archive.
    fn use_r_package(&self, repository: &str) -> Result<()> {
        let library = self.folder.join("library");
        fs::create_dir(&library)?;
        let install = format!(
            "options(warn = 2); remotes::install_git({repository:?}, subdir = 'crates/{R}', build = FALSE, dependencies = FALSE, git = 'external')"
        );
        let script = self.folder.join("script.R");
        for code in [install, example_of(&in_workspace("crates").join(R), "r")?] {
            files::write(&script, code)?;
            let mut run = self.unoptimized(Command::new("Rscript"));
            succeed(run.arg(&script).env("R_LIBS", &library).env("UBMCQMC_PROFILE", "dev"))
                .context("the R package from git does not work; this check needs R with remotes and jsonlite")?;
        }
        terminal::print(&format!("{R}: installed from git, its README's example runs"));
        Ok(())
    }

    /// Cargo would take an earlier run's build of a crate from git for a fresh one.
    fn forget_own_builds(&self, names: &[String]) -> Result<()> {
        let all = names.iter().map(String::as_str).chain(UNPUBLISHED);
        let mut clean = self.cargo("clean");
        clean.arg("--manifest-path").arg(in_workspace("Cargo.toml"));
        succeed(clean.args(all.map(|name| format!("--package={name}")))).map(drop)
    }

    fn unpacked(&self, name: &str) -> PathBuf {
        self.folder.join(format!("{name}-{VERSION}"))
    }

    /// Cargo's own verification is left out: every package is built from its archive below.
    fn package(&self, names: &[String]) -> Result<()> {
        let excluded = UNPUBLISHED.iter().chain(&["xtask"]).map(|it| format!("--exclude={it}"));
        succeed(
            self.cargo("package")
                .args(["--workspace", "--allow-dirty", "--locked", "--no-verify"])
                .args(excluded)
                .arg("--manifest-path")
                .arg(in_workspace("Cargo.toml")),
        )?;
        for name in names {
            let archive = self.builds.join(format!("package/{name}-{VERSION}.crate"));
            succeed(Command::new("tar").arg("-xzmf").arg(archive).current_dir(self.folder))?;
            let of_data = match name.as_str() {
                "qmc-sequences" => Some(format!("data/{JOE_KUO}")),
                COMMAND => Some(JOE_KUO.to_owned()),
                _ => None,
            };
            for notice in ["LICENSE-MIT", "LICENSE-APACHE"].into_iter().chain(of_data.as_deref()) {
                let text = fs::read_to_string(self.unpacked(name).join(notice)).unwrap_or_default();
                ensure!(
                    text.contains("Copyright"),
                    "the package {name} lacks the text of {notice}"
                );
            }
        }
        Ok(())
    }

    /// Stands the unpacked crates in for those of a registry.
    fn patches(&self, names: &[String]) -> Vec<String> {
        let patch = |name: &String| {
            format!("--config=patch.crates-io.{name}.path={:?}", self.unpacked(name))
        };
        names.iter().filter(|&name| name != COMMAND).map(patch).collect()
    }

    fn use_library(&self, name: &str, names: &[String]) -> Result<()> {
        let example = &example_of(&self.unpacked(name), "rust")?;
        let project = self.folder.join(format!("uses-{name}"));
        files::write(&project.join("src/main.rs"), example)?;
        let is_used =
            |other: &&String| example.contains(&format!("use {}::", other.replace('-', "_")));
        let dependencies: String =
            names.iter().filter(is_used).map(|it| format!("{it} = \"{VERSION}\"\n")).collect();
        let manifest = format!(
            "[package]\nname = \"uses-{name}\"\nedition = \"2024\"\n\n[dependencies]\n{dependencies}"
        );
        files::write(&project.join("Cargo.toml"), manifest)?;
        // With the versions that the workspace is tested on, a release elsewhere cannot fail this.
        fs::copy(in_workspace("Cargo.lock"), project.join("Cargo.lock"))?;
        succeed(self.cargo("run").args(self.patches(names)).current_dir(project)).map(drop)
    }

    /// A git repository of the workspace's files as they are now, committed or not.
    fn repository(&self) -> Result<PathBuf> {
        let repository = self.folder.join("repository");
        for step in [
            "init --quiet",
            "add --all",
            "commit --quiet --no-verify --no-gpg-sign --message=snapshot",
        ] {
            let mut git = Command::new("git");
            git.current_dir(in_workspace("")).env("GIT_DIR", &repository).env("GIT_WORK_TREE", ".");
            git.env_remove("GIT_INDEX_FILE").args(["-c", "user.name=xtask", "-c", "user.email="]);
            succeed(git.args(step.split(' ')))?;
        }
        Ok(repository)
    }

    fn install(&self, root: &str) -> Command {
        let mut install = self.cargo("install");
        install.arg("--debug").arg("--root").arg(self.folder.join(root));
        install
    }

    /// Under a flat prior, the posterior means are those of least squares: 0.6 and 0.8.
    fn fit(&self, root: &str) -> Result<()> {
        let elsewhere = self.folder.join("elsewhere");
        files::write(&elsewhere.join("table.csv"), "x,y\n1,1\n2,3\n3,2\n4,5\n5,4\n")?;
        let mut fit = Command::new(self.folder.join(root).join("bin").join(COMMAND));
        fit.args(
            "fit table.csv --formula y~x --flat-prior --tolerance 0.05 --seed 1 --format json"
                .split(' '),
        );
        let report: serde_json::Value =
            serde_json::from_slice(&succeed(fit.current_dir(elsewhere))?)?;
        for (index, exact) in [0.6, 0.8].into_iter().enumerate() {
            let mean =
                report["parameters"][index]["mean"].as_f64().context("it printed no mean")?;
            ensure!((mean - exact).abs() < 1e-6, "it gave the mean {mean} for {exact}");
        }
        Ok(())
    }
}
