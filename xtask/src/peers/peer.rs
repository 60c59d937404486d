//! The peers, each a script in `xtask/peers`.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use tempfile::TempDir;

use super::curve::Curve;
use super::effective_size::chain_mean;
use crate::files::in_workspace;
use crate::measured::Measured;
use crate::models::{Family, Model};

/// A chain's first draws are dropped. They are the warm-up of a peer that has none of its own.
const WARM_UP_SHARE: usize = 20;
/// lme4 is stopped then.
pub(super) const MOST_LME4_SECONDS: f64 = 180.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Peer {
    McmcPack,
    Rstanarm,
    Nutpie,
    NumPy,
    Importance,
}

pub(super) struct Run {
    pub version: String,
    pub curve: Curve,
    /// The curve leaves them out.
    pub warm_up_seconds: f64,
    pub sweep_seconds: Option<f64>,
    pub polya_gamma_seconds: Option<f64>,
}

/// A model as the scripts take it.
pub(super) struct Input<'a> {
    model: &'a Model,
    folder: TempDir,
    arguments: Vec<String>,
}

/// The last line that a script prints.
#[derive(Deserialize)]
struct Summary {
    version: String,
    #[serde(default)]
    draws: usize,
    #[serde(default)]
    seconds: f64,
    #[serde(default)]
    warm_up_seconds: f64,
    polya_gamma_seconds: Option<f64>,
    #[serde(default)]
    proposals: Vec<Vec<Replicated>>,
}

#[derive(Deserialize)]
struct Replicated {
    seconds: f64,
    estimates: Vec<Vec<f64>>,
}

impl<'a> Input<'a> {
    pub fn new(model: &'a Model, seconds: u32) -> Result<Self> {
        let (frame, folder) = (model.frame()?, tempfile::tempdir()?);
        let mut writer = csv::Writer::from_path(folder.path().join("data.csv"))?;
        for (y, row) in
            frame.response().iter().zip(frame.design().chunks(frame.column_names().len()))
        {
            writer.write_record([y].into_iter().chain(row).map(f64::to_string))?;
        }
        writer.flush()?;
        let mut writer = csv::Writer::from_path(folder.path().join("rows.csv"))?;
        for (row, y) in frame.response().iter().enumerate() {
            let trials = frame.failures().map_or(1.0, |(_, failures)| y + failures[row]);
            writer.serialize((
                trials,
                frame.weights().map_or(1.0, |all| all[row]),
                frame.offsets().map_or(0.0, |all| all[row]),
            ))?;
        }
        writer.flush()?;
        for (index, term) in frame.group_terms().iter().enumerate() {
            let mut writer = csv::WriterBuilder::new()
                .has_headers(false)
                .from_path(folder.path().join(format!("group{index}.csv")))?;
            for (level, row) in
                term.rows.levels.iter().zip(term.rows.design.chunks(term.columns.len()))
            {
                writer.serialize((level, model.option("--group-sd-prior")?, row))?;
            }
            writer.flush()?;
        }
        let prior_sd = model.option("--prior-sd").unwrap_or("Inf");
        let variance_prior = model.option("--variance-prior").unwrap_or("0,0");
        let arguments = format!(
            "data.csv,draws,{},{prior_sd},{variance_prior},{seconds}",
            model.option("--family")?
        );
        Ok(Self { model, folder, arguments: arguments.split(',').map(String::from).collect() })
    }

    pub fn lme4_seconds(&self) -> Result<f64> {
        Ok(self
            .call("Rscript", "samplers.R", Some("lme4"))
            .context("lme4 failed; install it with: apt install r-cran-lme4")?
            .seconds)
    }

    fn call(&self, program: &str, script: &str, package: Option<&str>) -> Result<Summary> {
        let output = Command::new(program)
            .arg(in_workspace("xtask/peers").join(script))
            .args(package)
            .args(&self.arguments)
            .current_dir(&self.folder)
            .env("MOST_LME4_SECONDS", MOST_LME4_SECONDS.to_string())
            .envs(
                ["OMP", "OPENBLAS", "MKL", "NUMBA", "STAN"]
                    .map(|library| (format!("{library}_NUM_THREADS"), "1")),
            )
            .output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(serde_json::from_str(
            String::from_utf8(output.stdout)?.lines().last().unwrap_or_default(),
        )?)
    }
}

impl Peer {
    pub const ALL: [Self; 5] =
        [Self::McmcPack, Self::Rstanarm, Self::Nutpie, Self::NumPy, Self::Importance];

    pub fn name(self) -> &'static str {
        match self {
            Self::McmcPack => "MCMCpack",
            Self::Rstanarm => "rstanarm",
            Self::Nutpie => "nutpie",
            Self::NumPy => "NumPy with polyagamma",
            Self::Importance => "importance sampling in SciPy",
        }
    }

    pub fn install_line(self) -> &'static str {
        match self {
            Self::McmcPack => "apt install r-cran-mcmcpack",
            Self::Rstanarm => "apt install r-cran-rstanarm",
            Self::Nutpie => "pip install nutpie pymc numba",
            Self::NumPy => "pip install numpy scipy polyagamma",
            Self::Importance => "pip install numpy scipy",
        }
    }

    pub fn fits(self, model: &Model) -> bool {
        match self {
            Self::Nutpie => true,
            Self::Rstanarm => !model.is_hard(),
            Self::McmcPack | Self::Importance => model.has_gibbs(),
            Self::NumPy => model.has_gibbs() && model.family() == Family::Logistic,
        }
    }

    /// Whether its prior is another in a way that shows in the means.
    pub fn keeps_own_prior(self, model: &Model) -> bool {
        self == Self::Rstanarm && (model.has_groups() || model.family() == Family::Ordinal)
    }

    pub fn is_installed(self) -> bool {
        let (program, flag, code) = match self {
            Self::McmcPack | Self::Rstanarm => {
                ("Rscript", "-e", format!("invisible(find.package('{}'))", self.name()))
            }
            Self::Nutpie => ("python3", "-c", "import nutpie, pymc".into()),
            Self::NumPy => ("python3", "-c", "import polyagamma, scipy".into()),
            Self::Importance => ("python3", "-c", "import scipy".into()),
        };
        Command::new(program).args([flag, &code]).output().is_ok_and(|it| it.status.success())
    }

    pub fn run(self, input: &Input<'_>) -> Result<Run> {
        let summary = self
            .call(input)
            .with_context(|| format!("{} failed on {}", self.name(), input.model))?;
        let curve = match self {
            Self::Importance => best_proposal(input.model, &summary.proposals)?,
            _ => chain_curve(input, &summary)?,
        };
        let sweep_seconds = (summary.draws > 0).then(|| summary.seconds / summary.draws as f64);
        Ok(Run {
            version: summary.version,
            curve,
            warm_up_seconds: match self {
                Self::Rstanarm | Self::Nutpie => summary.warm_up_seconds,
                _ => summary.seconds / WARM_UP_SHARE as f64,
            },
            sweep_seconds,
            polya_gamma_seconds: summary.polya_gamma_seconds,
        })
    }

    fn call(self, input: &Input<'_>) -> Result<Summary> {
        let (program, script, package) = match self {
            Self::McmcPack | Self::Rstanarm => ("Rscript", "samplers.R", Some(self.name())),
            Self::Nutpie => ("python3", "nuts.py", None),
            Self::NumPy => ("python3", "gibbs.py", None),
            Self::Importance => ("python3", "importance.py", None),
        };
        input.call(program, script, package)
    }
}

fn chain_curve(input: &Input<'_>, summary: &Summary) -> Result<Curve> {
    ensure!(summary.draws >= 100, "a peer made too few draws to judge; raise --seconds");
    let bytes = fs::read(input.folder.path().join("draws"))?;
    let draws: Vec<f64> =
        bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let dropped = summary.draws / WARM_UP_SHARE;
    let means: Vec<_> =
        draws.chunks(summary.draws).map(|chain| chain_mean(&chain[dropped..])).collect();
    let mut curve = Curve::default();
    curve.add(input.model, summary.seconds * (1.0 - dropped as f64 / summary.draws as f64), &means);
    Ok(curve)
}

/// The proposal that is quicker to the default tolerance.
fn best_proposal(model: &Model, proposals: &[Vec<Replicated>]) -> Result<Curve> {
    let curve = |runs: &Vec<Replicated>| {
        let mut curve = Curve::default();
        for run in runs {
            let mean = |j: usize| {
                Measured::mean(&run.estimates.iter().map(|it| it[j]).collect::<Vec<_>>())
            };
            curve.add(
                model,
                run.seconds,
                &(0..model.parameters().len()).map(mean).collect::<Vec<_>>(),
            );
        }
        curve
    };
    let quicker = |a: &Curve, b: &Curve| a.seconds_to(1e-3).total_cmp(&b.seconds_to(1e-3));
    proposals.iter().map(curve).min_by(quicker).context("importance sampling gave no runs")
}
