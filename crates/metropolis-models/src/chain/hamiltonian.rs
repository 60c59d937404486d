//! Split Hamiltonian Monte Carlo (Shahbaba, Lan, Johnson and Neal, Stat. Comput. 24, 2014).
//!
//! The normal part of the flow is an exact rotation, and the excess kicks the momentum between its
//! pieces. After a quarter turn the position of a normal target is the momentum that it began with,
//! so two chains that share their momentum land near each other.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

use gibbs_models::{Lanes, SweepError};
use inverse_cdf::normal;

use super::{MetropolisScratch, Point, State, Target};
use crate::algebra::squared_length;

/// This share of the moves make a short turn, in as many steps. That frees a chain from a place where
/// the usual steps are too long ever to be accepted.
const SHORT_SHARE: f64 = 1.0 / 8.0;
const SHORT_TURN: f64 = 0.5;

/// `row` holds the momentum's uniforms, then the accept step's, then the turn's. Returns the probabilities of
/// acceptance.
pub(crate) fn glide(
    target: Target<'_>,
    steps: usize,
    state: &mut [Lanes],
    row: &[Lanes],
    scratch: &mut MetropolisScratch,
) -> Result<Lanes, SweepError> {
    let MetropolisScratch { proposals: [point, _], scores: momentum, target: work, .. } = scratch;
    point.copy_from_slice(State(&*state).current().0);
    let (uniforms, rest) = row.split_at(momentum.len());
    let turns = [FRAC_PI_2, SHORT_TURN]
        .map(|turn| turn / steps as f64)
        .map(|angle| (angle, angle.sin_cos()));
    let turns = rest[1].map(|uniform| turns[usize::from(uniform < SHORT_SHARE)]);
    let (angles, sines, cosines) =
        (turns.map(|it| it.0), turns.map(|it| it.1.0), turns.map(|it| it.1.1));
    normal::quantiles(uniforms.as_flattened(), momentum.as_flattened_mut())?;
    let before = energies(Point(point), momentum);
    for step in 0..steps {
        let (position, gradient, _) = Point(&mut point[..]).parts();
        kick(momentum, gradient, angles.map(|angle| if step == 0 { 0.5 * angle } else { angle }));
        for (z, v) in position.iter_mut().zip(&mut *momentum) {
            (*z, *v) = (
                from_fn(|lane| cosines[lane] * z[lane] + sines[lane] * v[lane]),
                from_fn(|lane| cosines[lane] * v[lane] - sines[lane] * z[lane]),
            );
        }
        target.evaluate(point, work);
    }
    kick(momentum, Point(&point[..]).gradient(), angles.map(|angle| 0.5 * angle));
    let after = energies(Point(point), momentum);
    Ok(State(state).decide(point, from_fn(|lane| before[lane] - after[lane]), &rest[0]))
}

fn kick(momentum: &mut [Lanes], gradient: &[Lanes], times: Lanes) {
    for (v, slope) in momentum.iter_mut().zip(gradient) {
        *v = from_fn(|lane| v[lane] + times[lane] * slope[lane]);
    }
}

fn energies(point: Point<&[Lanes]>, momentum: &[Lanes]) -> Lanes {
    let (potential, kinetic) = (squared_length(point.position()), squared_length(momentum));
    from_fn(|lane| 0.5 * (potential[lane] + kinetic[lane]) - point.excess()[lane])
}
