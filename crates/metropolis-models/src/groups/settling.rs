//! Fits a density's change of variables to its posterior.

use gibbs_models::{ModelError, PriorLaw};
use nalgebra::DVector;

use super::covariances::places;
use super::density::{Density, Form};
use super::parabolas::Parabolas;
use super::rungs::measure_rungs;
use crate::chain::Frame;
use crate::modes::{Anchor, highest_mode};
use crate::tuning::laplace;

const MOST_ROUNDS: usize = 10;
/// A quadrature is made accurate up to so many sds from the mode.
const ROUGH_REACH: f64 = 1.0;
const REACH: f64 = 6.0;

/// Moves the start to the mode, and gives the sds scales that suit it. If it `seeks_others`, it refuses a posterior with
/// a second mode that matters.
pub(super) fn settle(density: &mut Density, seeks_others: bool) -> Result<(), ModelError> {
    let mut spreads = climb(density);
    if seeks_others
        && let Some(higher) =
            highest_mode(density, &density.start, density.penalty(), &anchors(density))?
    {
        density.start = higher;
        spreads = climb(density);
    }
    let mut first = density.start.len() - density.structure.parameter_count();
    for covariance in density.structure.covariances.iter_mut().filter(|_| !spreads.is_empty()) {
        covariance.set_ramps(&mut density.start[first..], &spreads[first..]);
        first += covariance.parameter_count();
    }
    Ok(())
}

/// The same with the first term integrated out. Its rule is measured at a rough mode, and then around the true one.
pub(super) fn settle_with_quadrature(
    density: &mut Density,
    seeks_others: bool,
) -> Result<(), ModelError> {
    climb(density);
    let rough = laplace(density, &density.start);
    density.add_quadrature();
    let unmeasurable = |_| ModelError::InvalidStart("the mode of the posterior cannot be found");
    measure_rungs(density, &rough.map_err(unmeasurable)?, ROUGH_REACH);
    settle(density, seeks_others)?;
    let frame = laplace(density, &density.start).map_err(unmeasurable)?;
    measure_rungs(density, &frame, REACH);
    Ok(())
}

/// Parabolas and the mode depend on each other, so they take turns. Returns the coordinates' sds at the mode, if it is found.
pub(super) fn climb(density: &mut Density) -> Vec<f64> {
    let mut parabolas = Parabolas::default();
    let mut work = Vec::new();
    let mut spreads = Vec::new();
    let mut is_settled = false;
    for round in 0..=MOST_ROUNDS {
        if let Form::Latent(latent) = &mut density.form {
            parabolas.fit(latent, &density.structure, &density.start, &mut work, density.work_len);
        }
        let frame = (!is_settled && round < MOST_ROUNDS).then(|| laplace(density, &density.start));
        let Some(Ok(Frame { centre, root, .. })) = frame else { break };
        spreads = root.row_iter().map(|row| row.norm()).collect();
        let step = root.lu().solve(&(&centre - DVector::from_column_slice(&density.start)));
        is_settled = density.latent_count() == 0 || step.is_some_and(|in_sds| in_sds.norm() < 0.3);
        density.start = centre.as_slice().to_vec();
    }
    spreads
}

/// The sds must still be on their logarithmic scales.
fn anchors(density: &Density) -> Vec<Anchor> {
    let mut anchors =
        Vec::from_iter(density.spread_prior.map(|it| Anchor::of_spread(density.columns, it)));
    let first = density.start.len() - density.structure.parameter_count();
    for (covariance, own, _) in places(&density.structure.covariances) {
        let of_sd = |(coordinate, prior): (usize, &PriorLaw)| Anchor {
            coordinate,
            value: prior.typical().ln(),
        };
        anchors.extend((first + own.start..).zip(&covariance.sd_priors).map(of_sd));
    }
    anchors
}
