//! How any sampler moves a pair of chains, seen from outside.

use super::moves::{Names, Pair, start, sweep};
use super::{Effort, Fault, FaultKind, Uniforms, marginals};
use crate::{Chains, LANES, Lanes, Sampler};

const REPEATED_SWEEPS: usize = 20;

pub(super) fn check(
    effort: &Effort,
    sampler: &impl Sampler,
    names: Names<'_>,
) -> Result<(), Fault> {
    let uniforms = &mut Uniforms::new(effort.seed);
    check_inputs(sampler, names, uniforms)?;
    check_staying(sampler, effort.draws / LANES, names, uniforms)?;
    let (pairs, have_met) = approach(sampler, effort.max_meeting_time, uniforms)?;
    for pair in &pairs {
        marginals::check(sampler, pair, effort.draws, names, uniforms)?;
    }
    if have_met {
        return Ok(());
    }
    let message = format!(
        "a pair of chains had not met after {} steps. Common uniforms alone seldom make states equal, so couple every block maximally once they are near; if that is so, the sampler mixes slowly or the posterior is improper",
        effort.max_meeting_time
    );
    Err(Fault::new(FaultKind::ChainsDoNotMeet, message))
}

/// One lane's state, in every lane.
fn spread(state: &[Lanes], lane: usize) -> Vec<Lanes> {
    state.iter().map(|lanes| [lanes[lane]; LANES]).collect()
}

fn first_difference(a: &[Lanes], b: &[Lanes]) -> Option<usize> {
    a.iter().zip(b).position(|(a, b)| a != b)
}

/// A sweep must give the same result again with fresh scratch memory, and beside other neighbours.
fn check_inputs(
    sampler: &impl Sampler,
    names: Names<'_>,
    uniforms: &mut Uniforms,
) -> Result<(), Fault> {
    let mut scratch = sampler.scratch();
    let mut state = start(sampler, uniforms, &mut scratch)?;
    for step in 0..REPEATED_SWEEPS {
        let (row, lane, mut uses_spare) = (uniforms.row(sampler), step % LANES, false);
        let spare = Uniforms::new(uniforms.next().to_bits());
        let mut moved = |mut state: Vec<Lanes>, row: &[Lanes], scratch: &mut _| {
            let mut spare = spare.clone();
            let mut next = || {
                uses_spare = true;
                spare.next()
            };
            let result = sampler.sweep(Chains::single(&mut state), row, &mut next, scratch);
            result.map(|()| state).map_err(Fault::failed)
        };
        let alone = moved(spread(&state, lane), &spread(&row, lane), &mut sampler.scratch())?;
        let again = moved(state.clone(), &row, &mut sampler.scratch())?;
        state = moved(state, &row, &mut scratch)?;
        if let Some(index) = state.iter().position(|lanes| !lanes.iter().all(|x| x.is_finite())) {
            let message =
                format!("a sweep left {} at {:?}; it must be finite", names(index), state[index]);
            return Err(Fault::new(FaultKind::Failed, message));
        }
        // Lanes take spare uniforms in turn, so a lane's share then depends on its neighbours.
        let between_lanes = first_difference(&spread(&state, lane), &alone).filter(|_| !uses_spare);
        let findings = [
            (
                first_difference(&state, &again),
                "when the sweep was repeated; take all randomness from the uniforms, and keep nothing from call to call",
            ),
            (between_lanes, "beside other chains; let no lane read another"),
        ];
        if let Some((Some(index), cause)) = findings.into_iter().find(|(index, _)| index.is_some())
        {
            let message = format!(
                "the same state and uniforms gave another value of {} {cause}",
                names(index)
            );
            return Err(Fault::new(FaultKind::HiddenInput, message));
        }
    }
    Ok(())
}

fn check_staying(
    sampler: &impl Sampler,
    steps: usize,
    names: Names<'_>,
    uniforms: &mut Uniforms,
) -> Result<(), Fault> {
    let mut scratch = sampler.scratch();
    let mut leader = start(sampler, uniforms, &mut scratch)?;
    let mut follower = leader.clone();
    for step in 1..=steps {
        let chains = Chains::coupled(&mut leader, &mut follower, [true; LANES]);
        sweep(sampler, chains, uniforms, &mut scratch)?;
        if let Some(index) = first_difference(&leader, &follower) {
            let message = format!(
                "chains part after meeting: two equal chains differed in {} after {step} sweeps. Under equal laws, the follower must take exactly the leader's draw",
                names(index)
            );
            return Err(Fault::new(FaultKind::ChainsPart, message));
        }
    }
    Ok(())
}

/// Runs a batch until it meets, and tells whether it did. The pairs are one from the start, and
/// some from one and two steps before a meeting, since a coupling may treat near chains otherwise.
fn approach(
    sampler: &impl Sampler,
    cap: u64,
    uniforms: &mut Uniforms,
) -> Result<(Vec<Pair>, bool), Fault> {
    const NEAR_PAIRS: usize = 4;
    let mut scratch = sampler.scratch();
    let mut now =
        [start(sampler, uniforms, &mut scratch)?, start(sampler, uniforms, &mut scratch)?];
    sweep(sampler, Chains::single(&mut now[0]), uniforms, &mut scratch)?;
    let in_lane = |pair: &Pair, lane: usize| pair.each_ref().map(|state| spread(state, lane));
    let (mut pairs, mut apart) = (vec![in_lane(&now, 0)], [true; LANES]);
    let mut earlier = [now.clone(), now.clone()];
    for _ in 0..cap {
        earlier.swap(0, 1);
        earlier[0].clone_from(&now);
        let [leader, follower] = &mut now;
        sweep(sampler, Chains::coupled(leader, follower, apart), uniforms, &mut scratch)?;
        for (lane, is_apart) in apart.iter_mut().enumerate().filter(|(_, is_apart)| **is_apart) {
            *is_apart = leader.iter().zip(&*follower).any(|(x, y)| x[lane] != y[lane]);
            pairs.extend(
                (!*is_apart && lane < NEAR_PAIRS).then(|| in_lane(&earlier[lane % 2], lane)),
            );
        }
        if !apart.contains(&true) {
            return Ok((pairs, true));
        }
    }
    Ok((pairs, false))
}
