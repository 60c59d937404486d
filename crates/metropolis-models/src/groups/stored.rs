//! A density's change of variables as numbers, so that a stored chain does not depend on how that was found.

use gibbs_models::{LANES, Transform};

use super::conditional::Conditional;
use super::density::{Density, Form};
use super::unfactored::Stretch;
use crate::LogDensity;

/// The start, each sd's ramp or two zeros, and then the origin of a collapsed form or the parabolas and stretch of a latent one.
/// Any rungs of a quadrature come before those.
pub(super) fn write(density: &Density) -> Vec<f64> {
    let mut numbers = density.start.clone();
    for scale in density.structure.covariances.iter().flat_map(|it| &it.scales) {
        numbers.extend(of_scale(*scale));
    }
    match &density.form {
        Form::Collapsed(collapsed) => numbers.extend(collapsed.to_origin.iter().map(|it| -it)),
        Form::Latent(latent) => {
            numbers.extend(
                latent.quadrature.iter().flat_map(|it| &it.rungs).map(|&rung| f64::from(rung)),
            );
            let Conditional { curvature, pulls, .. } = &latent.conditional;
            let Stretch { directions, factors } = &latent.stretch;
            numbers.extend([curvature, pulls, &factors[..], directions].concat());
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
    density.start = numbers.split_off(..density.start.len())?.to_vec();
    for transform in density.structure.covariances.iter_mut().flat_map(|it| &mut it.scales) {
        *transform = scale(&mut numbers)?;
    }
    let effects = density.structure.size();
    let is_whole = match &mut density.form {
        Form::Collapsed(_) => numbers.len() == density.columns,
        Form::Latent(latent) => {
            for rung in latent.quadrature.iter_mut().flat_map(|it| &mut it.rungs) {
                *rung = *numbers.split_off_first()? as u8;
            }
            let width = latent.regression.dimension() + 1;
            let curvature = numbers.split_off(..density.structure.pattern.len())?.to_vec();
            let pulls = numbers.split_off(..effects * width)?.to_vec();
            let (&factors, directions) = numbers.split_first_chunk()?;
            latent.conditional = Conditional { curvature, pulls, width };
            latent.stretch = Stretch { directions: directions.to_vec(), factors };
            [0, LANES * effects].contains(&directions.len())
        }
    };
    is_whole.then_some(density)
}

/// An sd's ramp, or two zeros if its scale is logarithmic.
pub(super) fn of_scale(transform: Transform) -> [f64; 2] {
    if let Transform::Ramp { scale, power } = transform { [scale, power] } else { [0.0; 2] }
}

pub(super) fn scale(numbers: &mut &[f64]) -> Option<Transform> {
    let &[scale, power] = numbers.split_off(..2)? else { return None };
    Some(if scale > 0.0 { Transform::Ramp { scale, power } } else { Transform::Exp })
}
