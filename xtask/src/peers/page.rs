//! `performance.md` and its figures.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::gains;
use super::ours::TOLERANCES;
use super::peer::{MOST_LME4_SECONDS, Peer, Run};
use super::race::Race;
use crate::figure::{Axis, Figure, Series};
use crate::files;
use crate::markdown_table::markdown_table;
use crate::measured::{Measured, rounded};
use crate::models::Family;

const FIGURES_HEADING: &str = "## Error against time";
const METHOD: &str = "## Method

- The error is the standard error of the worst posterior mean, in posterior sds. All methods run on one
  thread, and fit the [same models](../datasets/README.md#the-models).
- ubmcqmc is the release build of `ubmcqmc fit --tolerance T --threads 1`. It is timed by the clock as a
  whole process, which includes reading the file, the pilot, the quantiles and the covariance. The time
  is the median of up to five seeds, or that of one seed with `--sampler gibbs`.
- Our quantiles often set the size of a run, and the means then end well inside the tolerance. The
  tables do not credit that, but the figures show it.
- **The MCMC peers' times are extrapolated** from a short run. An error of T needs an effective sample
  size of 1/T² in the worst parameter. The peers are never charged for start-up, compiling or reading.
  Their warm-up is that of one chain, with 150 to 500 steps for the no-U-turn sampler. Their defaults take longer.
- MCMCpack uses Gibbs samplers, except for logistic regression, where it uses a random walk at the
  optimal scale. The NumPy sampler is the Pólya-Gamma one.
- rstanarm and nutpie use the no-U-turn sampler, and are judged on the coefficients and any group sds and
  correlations. In linear and
  probit models, rstanarm gets its QR option and flat priors. nutpie gets a PyMC model with centred
  predictors, as bambi would build it, compiled by Numba.
- Only rstanarm and nutpie are run on trials, counts, ordered categories and groups. rstanarm keeps its own
  priors for the dispersion, the ordinal model and the models with groups. It takes the 72 weighted rows of
  Housing as 1,681 repeated ones. Both write group effects as standard normal variables times their sds.
- Toenail (from the R package HSAUR3), guImmun (mlmRev), fhch2010 (afex) and Maximal are the hard mixed models, and only
  nutpie and lme4 are run on them. The first two are binary, with six rows for each patient and 1.4 for each mother. The others are
  linear and crossed, with 8 + 2 and 8 + 8 correlated columns. Maximal is simulated.
- lme4 is timed in the call of `lmer` or `glmer` alone, with its defaults. A long fit is stopped.
- Importance sampling draws from the normal approximation at the mode, or from one with wider tails if
  that does better, on 16 scrambled Sobol' sets. Its time is read off its runs, with the size known in
  hindsight, and is extrapolated past the last run. It is not unbiased and it needs a nearly normal
  posterior. Its error bars fail without warning when the tails are too heavy.
- Fertility, VerbAgg and the hard models have no exact means. Agreement is judged by our Gibbs sampler's in the first, and by a
  run of ours with another seed in the others.";

pub(super) fn write(
    folder: &Path,
    races: &[Race],
    missing: &[Peer],
    gains: Option<String>,
) -> Result<PathBuf> {
    let mut parts = vec![opening(races, missing)];
    parts.extend((0..TOLERANCES.len()).map(|level| times(races, level)));
    parts.extend([point_estimates(races), samplers(races)]);
    parts.extend(gains);
    parts.push(format!("{FIGURES_HEADING}\n\nAn MCMC peer's line starts at its measured run."));
    for figure in races.iter().map(figure) {
        files::write(&folder.join(format!("performance/{}.svg", figure.name)), figure.to_svg()?)?;
        parts.push(format!("![{}](performance/{}.svg)", figure.title, figure.name));
    }
    parts.extend([kernels(races), agreement(races), METHOD.into()]);
    let path = folder.join("performance.md");
    files::write(&path, parts.join("\n\n") + "\n")?;
    Ok(path)
}

/// Puts a new section on the `gains` into a page that is there.
pub(super) fn renew_gains(folder: &Path, gains: &str) -> Result<PathBuf> {
    let path = folder.join("performance.md");
    let page = std::fs::read_to_string(&path).unwrap_or_default();
    let end = page.find(FIGURES_HEADING).unwrap_or(page.len());
    let start = page[..end].find(gains::HEADING).unwrap_or(end);
    files::write(&path, format!("{}{gains}\n\n{}", &page[..start], &page[end..]))?;
    Ok(path)
}

fn opening(races: &[Race], missing: &[Peer]) -> String {
    let runs = races.iter().flat_map(|race| &race.peers);
    let versions: BTreeSet<_> =
        runs.map(|(peer, run)| format!("{} {}", peer.name(), run.version)).collect();
    let skipped = missing
        .iter()
        .map(|peer| format!(" {} was not installed (`{}`).", peer.name(), peer.install_line()));
    let failed = races.iter().flat_map(|race| {
        race.failed
            .iter()
            .map(|peer| format!(" {} gave no sound answer on {}.", peer.name(), race.model))
    });
    let cpu_info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = cpu_info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    format!(
        "# Performance\n\nGenerated by `cargo xtask bench-peers` in one run on {}; do not edit. Peers: {}.{}",
        model.map_or(std::env::consts::ARCH, |(_, name)| name),
        if versions.is_empty() { "none".into() } else { Vec::from_iter(versions).join(", ") },
        skipped.chain(failed).collect::<String>()
    )
}

fn times(races: &[Race], level: usize) -> String {
    let (tolerance, mut rows, mut losses) = (TOLERANCES[level], Vec::new(), Vec::new());
    for race in races {
        let Some(&(ours, _)) = race.ours.points.get(level) else { continue };
        let seconds = |run: &Run| {
            run.curve.seconds_to(tolerance) + f64::from(level == 0) * run.warm_up_seconds
        };
        let times = Peer::ALL.map(|peer| race.run_of(peer).map(seconds));
        let [mcmc @ .., importance] = times;
        let fastest = mcmc.into_iter().flatten().reduce(f64::min);
        let gains =
            [fastest, importance].map(|time| Some(format!("**{}×**", rounded(time? / ours))));
        let cells =
            [Some(ours)].into_iter().chain(times).map(|time| time.map(rounded)).chain(gains);
        rows.push(
            [race.model.to_string()]
                .into_iter()
                .chain(cells.map(Option::unwrap_or_default))
                .collect(),
        );
        losses.extend(importance.filter(|&time| time < ours).map(|_| race.model.to_string()));
    }
    let header = [
        &["data", "ubmcqmc"],
        &Peer::ALL.map(Peer::name)[..],
        &["gain over MCMC", "gain over importance sampling"],
    ];
    let verdict = if losses.is_empty() {
        String::new()
    } else {
        format!("\n\nImportance sampling wins on {}.", losses.join(", "))
    };
    let opening = match level {
        0 => {
            "This is the accuracy of 10,000 independent draws, which is more than most users ask of other packages. In this table alone, each peer is charged for the warm-up of one chain.\n\n"
        }
        _ => "",
    };
    format!(
        "## Seconds to a tolerance of {tolerance}\n\n{opening}{}{verdict}",
        markdown_table(&header.concat(), &rows)
    )
}

fn point_estimates(races: &[Race]) -> String {
    let row = |race: &Race| {
        let ours =
            |level: usize| race.ours.points.get(level).map_or_else(String::new, |it| rounded(it.0));
        let theirs = match race.lme4_seconds? {
            MOST_LME4_SECONDS.. => format!("over {MOST_LME4_SECONDS}"),
            seconds => rounded(seconds),
        };
        Some(vec![race.model.to_string(), theirs, ours(0), ours(1)])
    };
    format!(
        "## Group effects beside lme4\n\nlme4 gives a point estimate and not a posterior. These are its seconds for that, and ours at two tolerances.\n\n{}",
        markdown_table(
            &["data", "lme4", "ubmcqmc to 0.01", "ubmcqmc to 0.001"],
            &Vec::from_iter(races.iter().filter_map(row))
        )
    )
}

fn samplers(races: &[Race]) -> String {
    let row = |race: &Race| {
        let (gibbs, &(ours, _)) = (race.gibbs_seconds?, race.ours.points.get(1)?);
        let gain = format!("**{}×**", rounded(gibbs / ours));
        Some(vec![race.model.to_string(), rounded(gibbs), rounded(ours), gain])
    };
    format!(
        "## Our two samplers\n\nThese are the seconds to a tolerance of {}, for the models that have both.\n\n{}",
        TOLERANCES[1],
        markdown_table(
            &["data", "`--sampler gibbs`", "the default", "gain"],
            &Vec::from_iter(races.iter().filter_map(row))
        )
    )
}

fn kernels(races: &[Race]) -> String {
    let mut rows = Vec::new();
    for race in races {
        let (dataset, family) = (&race.model, race.model.family());
        let peer = if family == Family::Logistic { Peer::NumPy } else { Peer::McmcPack };
        let Some(run) = race.run_of(peer) else { continue };
        let pairs = [
            (format!("sweep, {dataset}"), run.sweep_seconds.zip(race.sweep_seconds)),
            (
                format!("Pólya-Gamma variable, {dataset}"),
                run.polya_gamma_seconds.zip(race.quantile_seconds),
            ),
        ];
        for (name, (theirs, ours)) in
            pairs.into_iter().filter_map(|(name, pair)| Some((name, pair?)))
        {
            let gain = format!("{}×", rounded(theirs / ours));
            rows.push(vec![
                name,
                rounded(1e6 * ours),
                rounded(1e6 * theirs),
                peer.name().into(),
                gain,
            ]);
        }
    }
    format!(
        "## Microseconds for one step\n\nOur Gibbs sweep includes its uniforms and its conditional moments.\n\n{}",
        markdown_table(&["", "ubmcqmc", "peer", "which", "gain"], &rows)
    )
}

fn agreement(races: &[Race]) -> String {
    let row = |race: &Race| {
        let of_peer = |peer: Peer| match race.run_of(peer) {
            Some(run) if peer.keeps_own_prior(&race.model) => {
                format!("({:.2})", run.curve.worst_shift)
            }
            run => run.map_or_else(String::new, |it| format!("{:.1}", it.curve.worst_score)),
        };
        let scores =
            [format!("{:.1}", race.ours.worst_score)].into_iter().chain(Peer::ALL.map(of_peer));
        [race.model.to_string()].into_iter().chain(scores).collect()
    };
    let header = [&["data", "ubmcqmc"], &Peer::ALL.map(Peer::name)[..]].concat();
    format!(
        "## Agreement\n\nThe largest gap between a method's means and the exact ones, in combined standard errors. A number in parentheses is in posterior sds, since that peer has a prior of its own.\n\n{}",
        markdown_table(&header, &races.iter().map(row).collect::<Vec<_>>())
    )
}

fn figure(race: &Race) -> Figure {
    let series = |label: &str, style, points: &[(f64, f64)]| {
        let points = points.iter().map(|&(seconds, error)| (seconds, Measured::new(error, 0.0)));
        Series::new(label.into(), style, points.collect())
    };
    let mut all = vec![series("ubmcqmc", 1, &race.ours.points)];
    for (peer, style) in Peer::ALL.into_iter().zip([0, 3, 5, 4, 2]) {
        let Some(Run { curve, .. }) = race.run_of(peer) else { continue };
        let tightest = TOLERANCES[TOLERANCES.len() - 1];
        let extrapolated =
            (peer != Peer::Importance).then(|| (curve.seconds_to(tightest), tightest));
        all.push(series(peer.name(), style, &[&curve.points, extrapolated.as_slice()].concat()));
    }
    Figure {
        name: race.model.slug(),
        title: format!("{}: error against time", race.model),
        x: Axis::logarithmic("seconds on one thread"),
        y: Axis::logarithmic("error in posterior sds"),
        series: all,
        slopes: Vec::new(),
        level: Some(TOLERANCES[1]),
    }
}
