//! `cargo xtask bench-peers`: accuracy per second, ours and the peers', in one run on one thread.

mod curve;
mod effective_size;
mod ours;
mod page;
mod peer;
mod race;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail, ensure};

use self::curve::Curve;
use self::peer::{Input, Peer, Run};
use self::race::Race;
use crate::commands::{build_release, succeed};
use crate::files::in_workspace;
use crate::models::{Dataset, Family, Model};
use crate::terminal::{note, print};

const FERTILITY: &str = "fertility";
/// An answer further than this from the exact one means that the models are not the same.
const MOST_STANDARD_ERRORS: f64 = 6.0;

/// The arguments of the task.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Time only this data set; repeat the flag or use commas for more
    #[arg(long, value_name = "DATA", value_delimiter = ',', requires = "out")]
    only: Vec<String>,
    /// About how long each peer samples each model
    #[arg(long, value_name = "S", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=600))]
    seconds: u32,
    /// The folder for the page and its figures [default: docs]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Runs whichever peers are installed, and writes the page.
pub fn run(arguments: &Arguments) -> Result<()> {
    let (peers, missing): (Vec<_>, Vec<_>) =
        Peer::ALL.into_iter().partition(|peer| peer.is_installed());
    for peer in &missing {
        note(&format!("skipping {}; install it with: {}", peer.name(), peer.install_line()));
    }
    let (command, mut races) = (build_release()?, Vec::new());
    for model in models(&arguments.only)? {
        races.push(race(&command, model, &peers, arguments.seconds)?);
    }
    let folder = arguments.out.clone().unwrap_or_else(|| in_workspace("docs"));
    print(&format!("The page is {}", page::write(&folder, &races, &missing)?.display()));
    Ok(())
}

fn models(only: &[String]) -> Result<Vec<Model>> {
    let names = Model::all_bundled().iter().map(Model::slug).chain([FERTILITY.to_owned()]);
    let names = Vec::from_iter(names);
    if let Some(unknown) = only.iter().find(|name| !names.contains(name)) {
        bail!("there is no data set {unknown:?}; choose among {}", names.join(", "));
    }
    let chosen = names.iter().filter(|name| only.is_empty() || only.contains(name));
    let model = |name: &String| {
        if name == FERTILITY { fertility() } else { Some(Model::bundled(name).clone()) }
    };
    Ok(chosen.filter_map(model).collect())
}

/// It is too large to bundle, so R writes it.
fn fertility() -> Option<Model> {
    let path = in_workspace("target/fertility.csv");
    let code = "data(Fertility, package = 'AER'); write.csv(Fertility, commandArgs(TRUE), row.names = FALSE)";
    let exported = succeed(Command::new("Rscript").args(["-e", code]).arg(&path));
    exported
        .inspect_err(|_| note("skipping Fertility; install it with: apt install r-cran-aer"))
        .ok()?;
    Some(Model::new(FERTILITY, &path, Family::Logistic, "morekids ~ .", &["--prior-sd", "10"]))
}

fn race(command: &Path, mut model: Model, peers: &[Peer], seconds: u32) -> Result<Race> {
    note(&format!("{model}: ubmcqmc"));
    let gibbs = (model.has_gibbs() && model.family() != Family::Linear)
        .then(|| ours::fit(command, &model, "--sampler gibbs --seed 1"));
    let (gibbs_seconds, by_gibbs) = gibbs.transpose()?.unzip();
    if model.parameters.is_empty() {
        model.parameters = by_gibbs.unwrap_or_default();
    }
    let ours = ours::curve(command, &model)?;
    check_agreement("ubmcqmc", &model, &ours)?;
    let (input, mut runs, mut failed) = (Input::new(&model, seconds)?, Vec::new(), Vec::new());
    for &peer in peers.iter().filter(|peer| peer.fits(&model)) {
        note(&format!("{model}: {}", peer.name()));
        // One peer's failure must not cost the half hour that the others took.
        match checked_run(peer, &input, &model) {
            Ok(run) => runs.push((peer, run)),
            Err(error) => {
                note(&format!("{error:#}"));
                failed.push(peer);
            }
        }
    }
    let is_papers = Dataset::ALL.iter().any(|dataset| dataset.slug() == model.slug());
    let has_latents = is_papers && model.family() == Family::Logistic;
    Ok(Race {
        ours,
        gibbs_seconds,
        sweep_seconds: is_papers.then(|| ours::sweep_seconds(&model)).transpose()?,
        quantile_seconds: has_latents.then(|| ours::quantile_seconds(&model)).transpose()?,
        peers: runs,
        failed,
        model,
    })
}

fn checked_run(peer: Peer, input: &Input<'_>, model: &Model) -> Result<Run> {
    let run = peer.run(input)?;
    // Importance sampling can be far off with the right model, and the page shows that.
    if peer != Peer::Importance {
        check_agreement(peer.name(), model, &run.curve)?;
    }
    Ok(run)
}

fn check_agreement(method: &str, model: &Model, curve: &Curve) -> Result<()> {
    ensure!(
        curve.worst_score <= MOST_STANDARD_ERRORS,
        "on {model}, {method} is {:.1} standard errors from the exact means, so its time would mean nothing; check its model",
        curve.worst_score
    );
    Ok(())
}
