//! The moves that give the most accuracy for a gradient.

use std::f64::consts::FRAC_PI_2;

use gibbs_models::{Chains, LANES};

use super::bench::{Bench, Shape, unsound};
use super::matching::controlled_variance;
use super::sample::{STEPS, Sample};
use crate::Error;
use crate::algebra::zeros;
use crate::chain::{Frame, Kernel, LocalMoves, Moves, Proposal, State};

const DEGREES: [f64; 9] = [4.0, 6.0, 10.0, 16.0, 30.0, 60.0, 120.0, 300.0, 1000.0];
/// Heavier tails guard against what the sample has not seen, so they may add this much to the log of
/// that moment. The sample misses the corners between walls and those of funnels, so these get more.
const TAIL_ALLOWANCE: f64 = 0.04;
const WALLED_TAIL_ALLOWANCE: f64 = 0.3;
const PROPOSALS: usize = 256;
/// Independence moves are not used if some state of the sample would hold a chain longer than this.
/// Error bars would then rest on events that a run seldom sees.
const LONGEST_STAY: f64 = 30.0;
/// A funnel is too slight to matter if control variates leave less than this share of a variance.
const SLIGHT_FUNNEL: f64 = 0.03;
/// In a funnel, independence moves lead this share of the sweeps if their autocorrelation time is below the next number.
const FUNNEL_SHARE: f64 = 0.75;
const USEFUL_TIME: f64 = 30.0;
/// If control variates leave more than this share even once the posterior is straightened, chains stick in its corners with fewer steps than the next rung has.
const DEEP_FUNNEL: f64 = 0.15;
const LEAST_CORNERED_RUNG: usize = 2;
/// They may also stick where latent effects rest on few rows, which no sample shows. A gradient then takes under so many multiply-adds.
const CHEAP_GRADIENT: u64 = 50_000;
/// The far ends of a curved posterior are narrower than any that a sample shows, so it gets so many more rungs of steps.
const CURVED_RUNGS: usize = 3;
const ANGLES: [f64; 7] = [FRAC_PI_2, 0.8, 0.4, 0.2, 0.1, 0.05, 0.02];
const LEAST_CHANCE: f64 = 0.6;
const TRIAL_BATCHES: usize = 4;
const MOST_MEETING_STEPS: usize = 400;

/// Also returns roughly how many sweeps a chain takes to forget its state. The `independent` moves still lack their degrees of freedom. `rung` is the place in
/// [`STEPS`] at which the sample was drawn.
pub(super) fn choose(
    bench: &mut Bench<'_>,
    frame: &Frame,
    sample: &Sample,
    mut independent: Moves,
    is_smooth: bool,
    rung: usize,
) -> Result<(Moves, f64), Error> {
    let is_plain = is_smooth && !bench.has_funnels && bench.shape < Shape::NotConcave;
    let allowance = if is_plain { TAIL_ALLOWANCE } else { WALLED_TAIL_ALLOWANCE };
    independent.degrees = degrees(sample, &independent, allowance)?;
    let (time, longest) = stays(bench, frame, sample, &independent)?;
    // A Hamiltonian move is accepted about nine times in ten.
    let time_of_local = 1.25 * (STEPS[rung] + 1) as f64;
    // A funnel has corners that no sample shows, and independence moves alone stick in those.
    let has_funnel = bench.has_funnels
        && (bench.dimension() > frame.dimension() || controlled_variance(sample) > SLIGHT_FUNNEL);
    let has_corners =
        has_funnel || bench.shape == Shape::Curved || !independent.components.is_empty();
    if time < time_of_local && longest < LONGEST_STAY && !has_corners {
        return Ok((independent, time));
    }
    // No other move crosses between modes.
    if bench.has_trough && time >= USEFUL_TIME {
        return Err(Error::ChainsDoNotMeet);
    }
    let share =
        if has_corners && time < USEFUL_TIME { FUNNEL_SHARE } else { LocalMoves::USUAL_SHARE };
    let has_cheap_latents = bench.dimension() > frame.dimension()
        && bench.target(frame).density.cost() < CHEAP_GRADIENT;
    let is_cornered =
        bench.curve.is_some() && (controlled_variance(sample) > DEEP_FUNNEL || has_cheap_latents);
    let rung = if is_cornered { rung.max(LEAST_CORNERED_RUNG) } else { rung };
    let rung = if bench.shape == Shape::Curved {
        (rung + CURVED_RUNGS).min(STEPS.len() - 1)
    } else {
        rung
    };
    match local_moves(bench, frame, sample, &independent, rung, share)? {
        Some(found) => Ok(found),
        None if longest < MOST_MEETING_STEPS as f64 => Ok((independent, time)),
        None => Err(Error::ChainsDoNotMeet),
    }
}

/// The t law whose importance weights have about the least second moment.
fn degrees(sample: &Sample, independent: &Moves, allowance: f64) -> Result<f64, Error> {
    let mut moments = Vec::new();
    for degrees in DEGREES {
        let proposal = Proposal::new(sample.dimension(), &Moves { degrees, ..independent.clone() })
            .map_err(unsound)?;
        let logs = sample.log_weights(&proposal);
        let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        moments.push(top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln());
    }
    let least = moments.iter().copied().fold(f64::INFINITY, f64::min);
    Ok(DEGREES[moments.iter().position(|&moment| moment <= least + allowance).unwrap_or(0)])
}

/// The autocorrelation time of independence moves, and the longest mean stay at any state of the sample.
fn stays(
    bench: &mut Bench<'_>,
    frame: &Frame,
    sample: &Sample,
    moves: &Moves,
) -> Result<(f64, f64), Error> {
    let proposal = Proposal::new(bench.dimension(), moves).map_err(unsound)?;
    let offered =
        Sample::of_proposals(bench, frame, Some(&proposal), PROPOSALS)?.log_weights(&proposal);
    let held = sample.log_weights(&proposal);
    let top = held.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let offered: Vec<f64> = offered.iter().map(|it| (it - top).exp()).collect();
    let stay = |log_weight: &f64| {
        let weight = (log_weight - top).exp().max(f64::MIN_POSITIVE);
        weight * offered.len() as f64 / offered.iter().map(|other| other.min(weight)).sum::<f64>()
    };
    let stays: Vec<f64> = held.iter().map(stay).collect();
    // Long stays matter most where control variates leave much.
    let usual = sample.gradients.norm_squared() / sample.len() as f64 + f64::MIN_POSITIVE;
    let noises = sample.gradients.column_iter().map(|it| 0.5 + 0.5 * it.norm_squared() / usual);
    let time = noises.zip(&stays).map(|(noise, stay)| noise * (2.0 * stay - 1.0)).sum::<f64>();
    Ok((time / sample.len() as f64, stays.into_iter().fold(1.0, f64::max)))
}

/// Acceptance does not tell whether chains draw together, so the steps rise for as long as that makes
/// meeting cheaper. None if no pairs met.
fn local_moves(
    bench: &mut Bench<'_>,
    frame: &Frame,
    sample: &Sample,
    independent: &Moves,
    rung: usize,
    independent_share: f64,
) -> Result<Option<(Moves, f64)>, Error> {
    let angle = widest_angle(bench, frame, sample, independent)?;
    let mut best: Option<(Moves, f64)> = None;
    for &steps in STEPS[rung..].iter().take(5) {
        let moves = Moves {
            local: Some(LocalMoves { angle, steps, independent_share }),
            ..independent.clone()
        };
        let most = best.as_ref().map_or(MOST_MEETING_STEPS as f64, |(other, time)| {
            time * other.gradients() as f64 / moves.gradients() as f64
        });
        let found = mean_meeting_time(bench, frame, &moves, most)?;
        match found {
            Some(time) => best = Some((moves, time)),
            None if best.is_some() => break,
            None => {}
        }
    }
    // Pairs meet after about four relaxation times.
    Ok(best.map(|(moves, time)| (moves, (time / 4.0).max(1.0))))
}

fn widest_angle(
    bench: &mut Bench<'_>,
    frame: &Frame,
    sample: &Sample,
    independent: &Moves,
) -> Result<f64, Error> {
    const TRIES: usize = 8;
    let (target, mut state) = (bench.target(frame), sample.last_state());
    for angle in ANGLES {
        let moves = Moves {
            local: Some(LocalMoves { angle, steps: 1, independent_share: LocalMoves::USUAL_SHARE }),
            ..independent.clone()
        };
        let (kernel, mut accepted) = (Kernel::new(target, &moves).map_err(unsound)?, 0);
        for _ in 0..TRIES {
            let (row, before) = (bench.row(kernel.row_len())?, state[0]);
            let (chains, spare) = (&mut Chains::single(&mut state), &mut || bench.stream.uniform());
            kernel.jump(target, chains, &row, spare, &mut bench.scratch).map_err(unsound)?;
            accepted += (0..LANES).filter(|&lane| state[0][lane] != before[lane]).count();
        }
        if accepted as f64 >= LEAST_CHANCE * (TRIES * LANES) as f64 {
            return Ok(angle);
        }
    }
    Ok(ANGLES[ANGLES.len() - 1])
}

/// None if it is above `most`, or if any pair takes too long.
fn mean_meeting_time(
    bench: &mut Bench<'_>,
    frame: &Frame,
    moves: &Moves,
    most: f64,
) -> Result<Option<f64>, Error> {
    let (target, pairs) = (bench.target(frame), (TRIAL_BATCHES * LANES) as f64);
    let (kernel, mut total) = (Kernel::new(target, moves).map_err(unsound)?, 0);
    for _ in 0..TRIAL_BATCHES {
        let (mut leader, mut apart) = (zeros(State::len(bench.dimension())), [true; LANES]);
        let row = bench.row(kernel.row_len())?;
        kernel.start(target, &mut leader, &row, &mut bench.scratch).map_err(unsound)?;
        let (mut follower, mut step) = (leader.clone(), 0);
        while apart.contains(&true) {
            (step, total) = (step + 1, total + apart.iter().filter(|&&it| it).count());
            if step > MOST_MEETING_STEPS || total as f64 > most * pairs {
                return Ok(None);
            }
            let chains = match step {
                1 => Chains::single(&mut leader),
                _ => Chains::coupled(&mut leader, &mut follower, apart),
            };
            let row = bench.row(kernel.row_len())?;
            kernel
                .sweep(target, chains, &row, &mut || bench.stream.uniform(), &mut bench.scratch)
                .map_err(unsound)?;
            for (lane, is_apart) in apart.iter_mut().enumerate() {
                *is_apart &= leader.iter().zip(&follower).any(|(x, y)| x[lane] != y[lane]);
            }
        }
    }
    Ok(Some(total as f64 / pairs))
}
