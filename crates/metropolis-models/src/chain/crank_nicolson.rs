//! The Crank-Nicolson move, which turns the position part of the way towards fresh normal scores.
//!
//! It keeps the standard normal law, so the excess alone decides whether it is accepted.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes, Spare};

/// Reflection is tried up to this distance between the means of two proposals, in their sds. It then
/// joins them one time in eight. Farther apart, shared scores do more to bring them near.
const NEAR: f64 = 3.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct CrankNicolson {
    sine: f64,
    cosine: f64,
}

impl CrankNicolson {
    pub(super) fn new(angle: f64) -> Self {
        Self { sine: angle.sin(), cosine: angle.cos() }
    }

    /// Leaves the lanes that are `skipped` as they are.
    pub(super) fn propose(
        self,
        position: &[Lanes],
        scores: &[Lanes],
        skipped: [bool; LANES],
        out: &mut [Lanes],
    ) {
        for ((out, z), v) in out.iter_mut().zip(position).zip(scores) {
            *out = from_fn(|lane| {
                if skipped[lane] { out[lane] } else { self.cosine * z[lane] + self.sine * v[lane] }
            });
        }
    }

    /// The reflection-maximal coupling of Bou-Rabee, Eberle and Zimmer (2020), in one lane. Tells
    /// whether the follower takes its leader's proposal, and otherwise adjusts its own `proposal`.
    pub(super) fn couple(
        self,
        [leader, follower]: [&[Lanes]; 2],
        scores: &[Lanes],
        lane: usize,
        spare: Spare<'_>,
        proposal: &mut [Lanes],
    ) -> bool {
        let factor = self.cosine / self.sine;
        let gaps = || leader.iter().zip(follower).map(|(x, y)| factor * (x[lane] - y[lane]));
        let squared: f64 = gaps().map(|gap| gap * gap).sum();
        if squared == 0.0 || squared > NEAR * NEAR {
            return squared == 0.0;
        }
        let along: f64 = gaps().zip(scores).map(|(gap, v)| gap * v[lane]).sum();
        let meets = spare().ln() <= -along - 0.5 * squared;
        if !meets {
            let reflection = 2.0 * self.sine * along / squared;
            proposal.iter_mut().zip(gaps()).for_each(|(z, gap)| z[lane] -= reflection * gap);
        }
        meets
    }
}
