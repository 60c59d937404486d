//! What the densities share in handling the priors of sds and spreads.

use gibbs_models::{Lanes, PriorLaw, SpreadPrior};

use crate::algebra::add;

/// Where to seek the mode from, if the data suggest `estimate`. A heavy tail yields to the data.
pub(crate) fn start(law: PriorLaw, estimate: f64) -> f64 {
    let is_heavy = matches!(law, PriorLaw::StudentT { .. } | PriorLaw::InverseGamma { .. });
    if is_heavy { estimate } else { estimate.min(law.typical()) }
}

/// Adds any prior of the spread, whose logarithm is the `coordinate`, to a log density and its gradient.
pub(crate) fn with_spread_prior(
    total: Lanes,
    prior: Option<SpreadPrior>,
    coordinate: usize,
    points: &[Lanes],
    gradients: &mut [Lanes],
) -> Lanes {
    let Some(prior) = prior else { return total };
    let [level, slope] = prior.log_density(points[coordinate]);
    gradients[coordinate] = add(gradients[coordinate], slope);
    add(total, level)
}
