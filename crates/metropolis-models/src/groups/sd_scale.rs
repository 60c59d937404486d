//! The scale on which a sampler moves the sd of some effects.
//!
//! The likelihood levels off as an sd nears 0. On a logarithmic scale that plateau is a tail many posterior sds long, in
//! which chains get lost. A [`Transform::Ramp`] shortens it, and is still logarithmic where the groups differ clearly.

use std::array::from_fn;

use gibbs_models::{Lanes, Transform};
use inverse_cdf::elementary::{exp, ln, ln_1p};

use crate::algebra::{ONE, at_lanes, scaled};

/// The plateau's tail falls by e over this share of a posterior sd.
const TAIL: f64 = 0.5;
const LEAST_SCALE_SHARE: f64 = 0.1;

/// An sd at its working values.
pub(super) struct Sd {
    pub(super) value: Lanes,
    /// Its logarithm, and the derivative of that.
    pub(super) log: [Lanes; 2],
    /// The same for its derivative, up to a constant.
    pub(super) log_jacobian: [Lanes; 2],
}

impl Sd {
    pub(super) fn at(transform: Transform, w: Lanes) -> Self {
        let Transform::Ramp { scale, power } = transform else {
            return Self { value: at_lanes(exp, w), log: [w, ONE], log_jacobian: [w, ONE] };
        };
        let small = at_lanes(exp, from_fn(|lane| -w[lane].abs()));
        let (logs, share): (_, Lanes) = (
            at_lanes(ln_1p, small),
            from_fn(|lane| if w[lane] < 0.0 { small[lane] } else { 1.0 } / (1.0 + small[lane])),
        );
        let soft: Lanes = from_fn(|lane| w[lane].max(0.0) + logs[lane]);
        let grown = at_lanes(exp, scaled(soft, power));
        let value = from_fn(|lane| scale * (grown[lane] - 1.0));
        Self {
            value,
            log: [
                at_lanes(ln, value),
                from_fn(|lane| power * share[lane] * grown[lane] / (grown[lane] - 1.0)),
            ],
            log_jacobian: [
                from_fn(|lane| w[lane] + (power - 1.0) * soft[lane]),
                from_fn(|lane| 1.0 + (power - 1.0) * share[lane]),
            ],
        }
    }
}

/// The ramp for an sd whose logarithm has this `mode` and posterior `spread`.
///
/// If each level's effect is measured with an error c, the spread is about (1 + c²/sd²)/√(2·levels). That c is where the
/// plateau ends, and so it becomes the ramp's scale.
pub(super) fn ramp(mode: f64, spread: f64, levels: f64) -> Option<Transform> {
    let share = (spread * (2.0 * levels).sqrt() - 1.0).max(0.0).sqrt().max(LEAST_SCALE_SHARE);
    // Two significant bits let a job find the same ramp on a processor that rounds otherwise.
    let coarse = |value: f64| f64::from_bits((value.to_bits() + (1 << 50)) >> 51 << 51);
    let [scale, power] = [share * mode.exp(), TAIL * spread.min(1.0) / (1.0 + share)].map(coarse);
    (scale.is_normal() && power.is_normal()).then_some(Transform::Ramp { scale, power })
}
