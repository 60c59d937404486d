//! `cargo xtask bench-peers`: accuracy per second, ours and the peers', in one run on one thread.

mod curve;
mod effective_size;
mod gains;
mod ours;
mod page;
mod peer;
mod race;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use self::curve::Curve;
use self::peer::{Input, Peer, Run};
use self::race::Race;
use crate::commands::build_release;
use crate::files::in_workspace;
use crate::models::{Dataset, Exported, Family, Model, choose};
use crate::terminal::{note, print};

/// An answer further than this from the exact one means that the models are not the same.
const MOST_STANDARD_ERRORS: f64 = 6.0;
/// The same in posterior sds, for a peer that cannot take our prior.
const MOST_SHIFT: f64 = 1.0;

/// The arguments of the task.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Time only this data set; repeat the flag or use commas for more
    #[arg(long, value_name = "DATA", value_delimiter = ',', requires = "out")]
    only: Vec<String>,
    /// About how long each peer samples each model
    #[arg(long, value_name = "S", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=600))]
    seconds: u32,
    /// Time nothing, and renew only the table of what each idea is worth; it takes about five minutes
    #[arg(long, conflicts_with = "only")]
    gains_only: bool,
    /// The folder for the page and its figures [default: docs]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

/// Runs whichever peers are installed, and writes the page.
pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = arguments.out.clone().unwrap_or_else(|| in_workspace("docs"));
    if arguments.gains_only {
        print(&format!(
            "The page is {}",
            page::renew_gains(&folder, &gains::section()?)?.display()
        ));
        return Ok(());
    }
    let (peers, missing): (Vec<_>, Vec<_>) =
        Peer::ALL.into_iter().partition(|peer| peer.is_installed());
    for peer in &missing {
        note(&format!("skipping {}; install it with: {}", peer.name(), peer.install_line()));
    }
    let (command, mut races) = (build_release()?, Vec::new());
    for model in choose(
        Model::all_bundled().iter().filter(|it| it.has_peers()).cloned().collect(),
        &[&[Exported::FERTILITY, Exported::VERBAGG], &Exported::HARD[..]].concat(),
        &arguments.only,
    )? {
        races.push(race(&command, model, &peers, arguments.seconds)?);
    }
    let gains = arguments.only.is_empty().then(gains::section).transpose()?;
    print(&format!("The page is {}", page::write(&folder, &races, &missing, gains)?.display()));
    Ok(())
}

fn race(command: &Path, mut model: Model, peers: &[Peer], seconds: u32) -> Result<Race> {
    note(&format!("{model}: ubmcqmc"));
    let gibbs = (model.has_gibbs() && model.family() != Family::Linear)
        .then(|| ours::fit(command, &model, "--sampler gibbs --seed 1"));
    let (gibbs_seconds, by_gibbs) = gibbs.transpose()?.unzip();
    if model.parameters.is_empty() {
        let tolerance = if model.is_hard() { 0.01 } else { 0.005 };
        model.parameters = by_gibbs.map_or_else(
            || {
                ours::fit(command, &model, &format!("--tolerance {tolerance} --seed 99"))
                    .map(|it| it.1)
            },
            Ok,
        )?;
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
        lme4_seconds: model
            .has_groups()
            .then(|| input.lme4_seconds().inspect_err(|error| note(&format!("{error:#}"))).ok())
            .flatten(),
        peers: runs,
        failed,
        model,
    })
}

fn checked_run(peer: Peer, input: &Input<'_>, model: &Model) -> Result<Run> {
    let run = peer.run(input)?;
    // Importance sampling can be far off with the right model, and the page shows that.
    if peer.keeps_own_prior(model) {
        let shift = run.curve.worst_shift;
        ensure!(
            shift <= MOST_SHIFT,
            "on {model}, {} is {shift:.1} posterior sds from the exact means; check its model",
            peer.name()
        );
    } else if peer != Peer::Importance {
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
