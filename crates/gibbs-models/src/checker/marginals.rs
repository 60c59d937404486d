//! Whether each chain of a pair moves as it would alone.

use super::moves::{Names, Pair, sweep};
use super::statistics::cdf_gap;
use super::{Fault, FaultKind, Uniforms};
use crate::{Chains, LANES, Lanes, Sampler};

const MOST_WATCHED: usize = 32;

/// Draws of a few elements of the state, then of a few parameters that are not among them.
type Sample = Vec<Vec<f64>>;

fn evenly(count: usize) -> Vec<usize> {
    let watched = count.min(MOST_WATCHED);
    (0..watched).map(|k| k * (count - 1) / (watched - 1).max(1)).collect()
}

pub(super) fn check(
    sampler: &impl Sampler,
    pair: &Pair,
    draws: usize,
    names: Names<'_>,
    uniforms: &mut Uniforms,
) -> Result<(), Fault> {
    let elements = evenly(sampler.state_len());
    let is_whole = elements.len() == sampler.state_len();
    let parameters = evenly(if is_whole { 0 } else { sampler.parameter_count() });
    let mut values = vec![[0.0; LANES]; sampler.parameter_count()];
    let mut record = |state: &[Lanes], sample: &mut Sample| {
        sampler.parameters(state, &mut values).map_err(Fault::failed)?;
        let watched =
            elements.iter().map(|&i| state[i]).chain(parameters.iter().map(|&i| values[i]));
        sample.resize(elements.len() + parameters.len(), Vec::new());
        sample.iter_mut().zip(watched).for_each(|(draws, lanes)| draws.extend(lanes));
        Ok::<(), Fault>(())
    };

    let (mut scratch, mut samples) = (sampler.scratch(), <[[Sample; 2]; 2]>::default());
    for _ in 0..draws.div_ceil(LANES) {
        let (mut coupled, mut alone) = (pair.clone(), pair.clone());
        let [leader, follower] = &mut coupled;
        sweep(sampler, Chains::coupled(leader, follower, [true; LANES]), uniforms, &mut scratch)?;
        for (chain, [when_coupled, when_alone]) in samples.iter_mut().enumerate() {
            sweep(sampler, Chains::single(&mut alone[chain]), uniforms, &mut scratch)?;
            record(&coupled[chain], when_coupled)?;
            record(&alone[chain], when_alone)?;
        }
    }

    let name = |k: usize| match elements.get(k) {
        Some(&index) => names(index),
        None => format!("parameter {}", parameters[k - elements.len()]),
    };
    for ([coupled, alone], chain) in samples.iter().zip(["leader", "follower"]) {
        let both = |k: usize| [&coupled[k][..], &alone[k][..]];
        let single = (0..coupled.len()).find_map(|k| Some((cdf_gap(both(k))?, name(k))));
        let finding = single.or_else(|| {
            (1..coupled.len()).find_map(|k| {
                let gap = cdf_gap(products(both(k - 1), both(k)).each_ref().map(Vec::as_slice))?;
                Some((gap, format!("{} jointly with {}", name(k - 1), name(k))))
            })
        });
        if let Some((gap, subject)) = finding {
            let message = format!(
                "the coupling changes a marginal law: after one sweep, the {chain}'s CDF of {subject} is off by {gap:.2} from that of a chain alone. Draw each chain from its own law, and choose a coupling by the laws and never by the draws"
            );
            return Err(Fault::new(FaultKind::MarginalChanged, message));
        }
    }
    Ok(())
}

/// In both samples, the product of two quantities' distances from their common means.
fn products(first: [&[f64]; 2], second: [&[f64]; 2]) -> [Vec<f64>; 2] {
    let [mean_x, mean_y] =
        [first, second].map(|[a, b]| a.iter().chain(b).sum::<f64>() / (a.len() + b.len()) as f64);
    let product = |(x, y): (&f64, &f64)| (x - mean_x) * (y - mean_y);
    [0, 1].map(|sample| first[sample].iter().zip(second[sample]).map(product).collect())
}
