//! Starts and sweeps under the checker's own random numbers.

use super::{Fault, Uniforms};
use crate::{Chains, LANES, Lanes, Sampler};

/// Names an element of the state.
pub(super) type Names<'a> = &'a dyn Fn(usize) -> String;
/// A leader and a follower.
pub(super) type Pair = [Vec<Lanes>; 2];

pub(super) fn start<S: Sampler>(
    sampler: &S,
    uniforms: &mut Uniforms,
    scratch: &mut S::Scratch,
) -> Result<Vec<Lanes>, Fault> {
    let (mut state, row) = (vec![[0.0; LANES]; sampler.state_len()], uniforms.row(sampler));
    sampler.start(&mut state, &row, &mut || uniforms.next(), scratch).map_err(Fault::failed)?;
    Ok(state)
}

pub(super) fn sweep<S: Sampler>(
    sampler: &S,
    chains: Chains<'_>,
    uniforms: &mut Uniforms,
    scratch: &mut S::Scratch,
) -> Result<(), Fault> {
    let row = uniforms.row(sampler);
    sampler.sweep(chains, &row, &mut || uniforms.next(), scratch).map_err(Fault::failed)
}
