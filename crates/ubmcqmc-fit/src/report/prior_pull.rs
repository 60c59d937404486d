//! Whether the default prior, which the user never chose, has decided a result.

use ubmcqmc_estimator::Posterior;

use crate::Setting;
use crate::messages::Notes;
use crate::parameters::{ParameterTable, Source};
use crate::problem::{Description, list};

/// The terms of the series in [`shifts`]. More would mostly amplify noise where the data say nothing.
const TERMS: usize = 6;
const LISTED: usize = 4;

pub(super) fn check(description: &Description, posterior: &Posterior, notes: &mut Notes<'_>) {
    let parameters = &description.parameters;
    // Separation has its own warning.
    if description.is_separated
        || parameters.linear().iter().all(|it| it.prior.source != Source::Default)
    {
        return;
    }
    let means = Vec::from_iter(posterior.moments().means().iter().map(|mean| mean.value()));
    let covariance = posterior.covariance();
    let rows = Vec::from_iter(covariance.chunks(means.len()));
    let shifts = shifts(parameters, &means, &rows);
    let moved = Vec::from_iter((0..shifts.len()).filter(|&j| shifts[j].abs() > rows[j][j].sqrt()));
    if moved.is_empty() {
        return;
    }
    let shown = list(moved.iter().map(|&j| &parameters[j].name), LISTED);
    notes.warn(message!(
        "the default prior holds {shown} over a posterior sd from what the data alone say; compare with ",
        Setting::FlatPrior,
        ", or state your own with ",
        Setting::Prior
    ));
}

/// About how far each mean would move without the prior. For a normal posterior with the mean m and the
/// covariance C, under a prior with the mean m₀ and the precision P, that is Σ (C·P)ᵏ·(m − m₀) from k = 1.
fn shifts(parameters: &ParameterTable, means: &[f64], covariance: &[&[f64]]) -> Vec<f64> {
    let size = parameters.linear().len();
    let combinations = parameters.combinations();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let (mut term, mut total, mut last_square) = (means.to_vec(), vec![0.0; size], f64::INFINITY);
    for power in 1..=TERMS {
        let (mut force, mut square) = (vec![0.0; size], 0.0);
        for (row, entry) in combinations.chunks(size).zip(parameters.iter()) {
            let (Source::Default, Some([_, mean, sd])) =
                (entry.prior.source, entry.prior.law.as_student_t())
            else {
                continue;
            };
            let gap = dot(row, &term) - if power == 1 { mean } else { 0.0 };
            let weight = gap / sd / sd;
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
