//! Coordinates for an intercept and a slope whose column lies far from 0, as a year does.
//!
//! Let s be the intercept's sd, t the slope's sd times the distance of its column's mean from 0, and c the sd of the effect at that
//! mean. They are the sides of a triangle. The data fix c, which bends the posterior of s, t and the correlation ρ into a
//! thin sheet. Centring the column would unbend it, but the prior is then a sharp ridge where s nears 0. Prolate spheroidal
//! coordinates suit both: they are c, and y and w with (s + t)/c = √(1 + e²ʸ) and (s − t)/c = tanh w.
//!
//! Independent priors on s, t and ρ make a small c unlikely unless t is small too. So their density falls as e⁻ʸ, and the posterior
//! can have a second mode near y = 0, where the slopes hardly vary.

use std::array::from_fn;

use gibbs_models::Lanes;
use inverse_cdf::elementary::{exp, ln};

use super::GroupTerm;
use super::sd_scale::Sd;
use crate::algebra::{add, at_lanes, scaled, subtract, times};
use crate::tuning::{Mode, masses};

/// A column is far if its mean lies this many of its sds from 0.
const FAR: f64 = 3.0;
/// Nearer than this, the two modes run together.
const LEAST_DISTANCE_OF_MODES: f64 = 10.0;
/// The modes lie between this y, and this much above the logarithm of that distance.
const HEIGHTS: [f64; 2] = [-2.0, 3.0];

#[derive(Debug, Clone, Copy)]
pub(super) struct FarSlope {
    pub(super) column: usize,
    pub(super) mean: f64,
}

/// What [`FarSlope::pull_back`] needs of one point.
pub(super) type Derivatives = [Lanes; 8];

impl FarSlope {
    /// The farthest column of a term that begins with an intercept, in some of its `rows`. It comes with the y at which the
    /// slope and the intercept move those rows about equally.
    pub(super) fn of(term: &GroupTerm<'_>, rows: &[usize]) -> Option<(Self, f64)> {
        let values = |column: usize| rows.iter().map(move |&row| term.row(row)[column]);
        let distance = |column: usize| {
            let mean = values(column).sum::<f64>() / rows.len() as f64;
            let squares: f64 = values(column).map(|it| (it - mean).powi(2)).sum();
            (mean.abs() / (squares / rows.len() as f64).sqrt(), Self { column, mean })
        };
        let far = (1..term.width()).map(distance).filter(|it| it.0 > FAR && it.0.is_finite());
        let (in_sds, farthest) = far.max_by(|a, b| a.0.total_cmp(&b.0))?;
        values(0).all(|it| it == 1.0).then_some((farthest, in_sds.ln()))
    }

    /// The values of y at which to look for its modes, going down. `height` came with it.
    pub(super) fn heights(height: f64) -> impl Iterator<Item = f64> {
        let first = (height > LEAST_DISTANCE_OF_MODES.ln()).then_some(height + HEIGHTS[1]);
        std::iter::successors(first, |it| Some(it - 1.0)).take_while(|&it| it > HEIGHTS[0] - 1.0)
    }

    /// Whether the `pieces` at those values have mass near y = 0.
    pub(super) fn may_vanish(pieces: &[Mode]) -> bool {
        masses(pieces).iter().rev().take((2.0 - HEIGHTS[0]) as usize).any(|&it| it > 0.0)
    }

    /// Where c, y and w lie among a term's coordinates. They take the places of the two sds and their correlation.
    pub(super) fn places(self, width: usize) -> [usize; 3] {
        [0, self.column, width + self.column - 1]
    }

    /// The logarithms of the two sds and the inverse hyperbolic tangent of ρ, and then the log of the Jacobian.
    pub(super) fn at(self, c: &Sd, [y, w]: [Lanes; 2], out: &mut Derivatives) -> [Lanes; 4] {
        let square = at_lanes(exp, scaled(y, 2.0));
        let odds = at_lanes(exp, scaled(w, 2.0));
        let sum = square.map(|it| (1.0 + it).sqrt());
        // One plus and one minus tanh w, and then 2·s/c and 2·t/c, without cancellation.
        let below = odds.map(|it| 2.0 / (1.0 + it));
        let above = times(odds, below);
        let excess = from_fn(|lane| square[lane] / (1.0 + sum[lane]));
        let [first, second] = [above, below].map(|it| add(excess, it));
        let bend = times(above, below);
        let rise: Lanes = from_fn(|lane| square[lane] / sum[lane]);
        let over = |a: Lanes, b: Lanes| from_fn(|lane| a[lane] / b[lane]);
        *out = [
            c.log[1],
            subtract(c.log_jacobian[1], c.log[1]),
            over(rise, first),
            over(rise, second),
            over(rise, sum),
            over(bend, first),
            over(bend, second),
            scaled(subtract(above, below), 0.5),
        ];
        [
            add(c.log[0], at_lanes(ln, scaled(first, 0.5))),
            add(c.log[0], at_lanes(ln, scaled(second, 0.5 / self.mean.abs()))),
            scaled(subtract(scaled(at_lanes(ln, bend), 0.5), y), self.mean.signum()),
            subtract(subtract(c.log_jacobian[0], c.log[0]), at_lanes(ln, sum)),
        ]
    }

    /// From the slopes in the first three of those to the slopes in c, y and w. The Jacobian's count `weight` times.
    pub(super) fn pull_back(self, at: &Derivatives, slopes: [Lanes; 3], weight: f64) -> [Lanes; 3] {
        let [log_c, jacobian_c, s_y, t_y, jacobian_y, s_w, t_w, tangent] = *at;
        let [of_s, of_t, of_correlation] = slopes;
        let of_correlation = scaled(of_correlation, self.mean.signum());
        let of_y = add(times(of_s, s_y), times(of_t, t_y));
        let of_w = subtract(times(of_s, s_w), times(of_t, t_w));
        [
            add(times(add(of_s, of_t), log_c), scaled(jacobian_c, weight)),
            subtract(of_y, add(of_correlation, scaled(jacobian_y, weight))),
            subtract(of_w, times(of_correlation, tangent)),
        ]
    }
}
