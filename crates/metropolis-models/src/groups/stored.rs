//! A density's change of variables as numbers, so that a stored chain does not depend on how that was found.

use gibbs_models::LANES;

use super::conditional::Conditional;
use super::density::{Density, Form};
use super::funnel::Funnel;
use super::unfactored::Stretch;
use crate::LogDensity;

/// It comes before a funnel, where no start can have it.
const FUNNEL_MARK: f64 = f64::MAX;

/// Any funnel, the start, each term's scales, and then the origin of a collapsed form or the parabolas and stretch of a latent one.
/// Any rungs of a quadrature come before those.
pub(super) fn write(density: &Density) -> Vec<f64> {
    let mut numbers = Vec::new();
    if let Some(funnel) = &density.funnel {
        numbers.push(FUNNEL_MARK);
        numbers.extend(funnel.to_numbers());
    }
    numbers.extend(&density.start);
    numbers.extend(density.structure.covariances.iter().flat_map(|it| it.scales.to_numbers()));
    match &density.form {
        Form::Collapsed(collapsed) => numbers.extend(collapsed.to_origin.iter().map(|it| -it)),
        Form::Latent(latent) => {
            numbers.extend(
                latent.quadrature.iter().flat_map(|it| &it.rungs).map(|&rung| f64::from(rung)),
            );
            let Conditional { curvature, pulls, .. } = &latent.conditional;
            let Stretch { directions, factors, widths } = &latent.stretch;
            numbers.extend([curvature, pulls, widths, &factors[..], directions].concat());
        }
    }
    numbers
}

/// The origin that `numbers` end with, if they are those of a collapsed form.
pub(super) fn origin(numbers: &[f64], columns: usize) -> Option<&[f64]> {
    numbers.get(numbers.len().checked_sub(columns)?..)
}

/// A collapsed `density` must have been made with that origin. None if the numbers are not this density's.
pub(super) fn read(mut density: Density, mut numbers: &[f64]) -> Option<Density> {
    numbers.iter().all(|it| it.is_finite()).then_some(())?;
    if let [FUNNEL_MARK, rest @ ..] = numbers {
        numbers = rest;
        let funnel =
            Funnel::read(&mut numbers, density.order.linear, density.structure.parameter_count())?;
        density = density.with_funnel(funnel);
    }
    density.start = numbers.split_off(..density.start.len())?.to_vec();
    for covariance in &mut density.structure.covariances {
        covariance.scales.read(&mut numbers)?;
    }
    let effects = density.structure.size();
    let is_whole = match &mut density.form {
        Form::Collapsed(_) => numbers.len() == density.columns,
        Form::Latent(latent) => {
            for rung in latent.quadrature.iter_mut().flat_map(|it| &mut it.rungs) {
                *rung = *numbers.split_off_first()? as u8;
            }
            let is_following =
                density.funnel.is_some() && latent.has_quadrature_and_scores(effects);
            let width =
                if is_following { density.start.len() } else { latent.regression.dimension() } + 1;
            let curvature = numbers.split_off(..density.structure.pattern.len())?.to_vec();
            let pulls = numbers.split_off(..effects * width)?.to_vec();
            let scores = if is_following { effects - latent.integrated_count() } else { 0 };
            let widths = numbers.split_off(..scores)?.to_vec();
            let (&factors, directions) = numbers.split_first_chunk()?;
            latent.conditional = Conditional { curvature, pulls, width };
            latent.stretch = Stretch { directions: directions.to_vec(), factors, widths };
            [0, LANES * effects].contains(&directions.len())
        }
    };
    is_whole.then_some(density)
}
