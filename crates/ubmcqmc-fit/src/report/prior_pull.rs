//! Whether the default prior, which the user never chose, has decided a result.

use ubmcqmc_estimator::Posterior;

use crate::Setting;
use crate::messages::Notes;
use crate::problem::{Description, NormalPrior, PriorKind, list};

/// The terms of the series in [`shifts`]. More would mostly amplify noise where the data say nothing.
const TERMS: usize = 6;
const LISTED: usize = 4;

pub(super) fn check(description: &Description, posterior: &Posterior, notes: &mut Notes<'_>) {
    let Description { model, parameters, prior, is_separated, .. } = description;
    // Separation has its own warning.
    let (PriorKind::Scaled { .. }, Some(prior), false) = (&model.prior.kind, prior, is_separated)
    else {
        return;
    };
    let names = Vec::from_iter(parameters.iter().map(|(name, _)| name));
    let is_default =
        |index: usize| model.prior.coefficients.iter().all(|own| &own.name != names[index]);
    let means = Vec::from_iter(posterior.moments().means().iter().map(|mean| mean.value()));
    let covariance = posterior.covariance();
    let rows = Vec::from_iter(covariance.chunks(means.len()));
    let shifts = shifts(prior, is_default, &means, &rows);
    let moved = Vec::from_iter((0..shifts.len()).filter(|&j| shifts[j].abs() > rows[j][j].sqrt()));
    if moved.is_empty() {
        return;
    }
    let shown = list(moved.iter().map(|&j| names[j]), LISTED);
    notes.warn(message!(
        "the default prior holds {shown} over a posterior sd from what the data alone say; compare with ",
        Setting::FlatPrior,
        ", or state your own with ",
        Setting::Prior
    ));
}

/// About how far each mean would move without the prior. For a normal posterior with the mean m and the
/// covariance C, under a prior with the mean m₀ and the precision P, that is Σ (C·P)ᵏ·(m − m₀) from k = 1.
fn shifts(
    prior: &NormalPrior,
    is_default: impl Fn(usize) -> bool,
    means: &[f64],
    covariance: &[&[f64]],
) -> Vec<f64> {
    let size = prior.sds.len();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let (mut term, mut total, mut last_square) = (means.to_vec(), vec![0.0; size], f64::INFINITY);
    for power in 1..=TERMS {
        let (mut force, mut square) = (vec![0.0; size], 0.0);
        for (index, row) in
            prior.combinations.chunks(size).enumerate().filter(|(index, _)| is_default(*index))
        {
            let gap = dot(row, &term) - if power == 1 { prior.means[index] } else { 0.0 };
            let weight = gap / prior.sds[index] / prior.sds[index];
            square += weight * gap;
            force.iter_mut().zip(row).for_each(|(sum, entry)| *sum += weight * entry);
        }
        // A posterior at odds with its prior can be the wider of the two, and the series then grows.
        if square >= std::mem::replace(&mut last_square, square) {
            break;
        }
        term = covariance[..size].iter().map(|row| dot(row, &force)).collect();
        total.iter_mut().zip(&term).for_each(|(sum, entry)| *sum += entry);
    }
    total
}
