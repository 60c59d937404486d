//! `cargo xtask bench-peers`: accuracy per second, ours and the peers', in one run on one thread.

mod curve;
mod effective_size;
mod ours;
mod page;
mod peer;
mod race;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use self::curve::Curve;
use self::peer::{Input, Peer};
use self::race::Race;
use crate::files::in_workspace;
use crate::models::{Dataset, Family};
use crate::terminal::{note, print};

/// An answer further than this from the exact one means that the models are not the same.
const MOST_STANDARD_ERRORS: f64 = 6.0;

/// The arguments of the task.
#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Time only this data set; repeat the flag or use commas for more
    #[arg(long, value_name = "DATA", value_delimiter = ',', requires = "out")]
    only: Vec<Dataset>,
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
    let (command, mut races) = (crate::commands::build_release()?, Vec::new());
    for dataset in Dataset::ALL
        .into_iter()
        .filter(|it| arguments.only.is_empty() || arguments.only.contains(it))
    {
        note(&format!("{dataset}: ubmcqmc"));
        let mut race = Race {
            dataset,
            ours: ours::curve(&command, dataset)?,
            sweep_seconds: ours::sweep_seconds(dataset)?,
            quantile_seconds: (dataset.family() == Family::Logistic)
                .then(|| ours::quantile_seconds(dataset))
                .transpose()?,
            peers: Vec::new(),
        };
        check_agreement("ubmcqmc", dataset, &race.ours)?;
        let input = Input::new(dataset, arguments.seconds)?;
        for &peer in peers.iter().filter(|peer| peer.fits(dataset)) {
            note(&format!("{dataset}: {}", peer.name()));
            let run = peer.run(&input)?;
            check_agreement(peer.name(), dataset, &run.curve)?;
            race.peers.push((peer, run));
        }
        races.push(race);
    }
    let folder = arguments.out.clone().unwrap_or_else(|| in_workspace("docs"));
    print(&format!("The page is {}", page::write(&folder, &races, &missing)?.display()));
    Ok(())
}

fn check_agreement(method: &str, dataset: Dataset, curve: &Curve) -> Result<()> {
    ensure!(
        curve.worst_score <= MOST_STANDARD_ERRORS,
        "on {dataset}, {method} is {:.1} standard errors from the exact means, so its time would mean nothing; check its model",
        curve.worst_score
    );
    Ok(())
}
