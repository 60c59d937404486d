//! Hands a sweep its random numbers, and couples a follower's normal draws to its leader's.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes, Spare};
use inverse_cdf::normal;

use crate::algebra::{ONE, ZERO, copy_lanes, times, vectorized};
use crate::arena::Arena;
use crate::vectors::{add_multiple, dot};

/// Reflection is tried up to this distance between two means, in sds. Farther apart, shared scores do more.
const NEAR: f64 = 1.5;
/// This share of the proposals is wider than usual. Their widths have no bound, so a chain can leave any tail.
const WIDENED_SHARE: f64 = 1.0 / 8.0;

/// A leader makes its whole sweep first, and leaves a record of its laws.
pub(super) enum Role<'a> {
    Alone,
    Leader { record: &'a mut Vec<Lanes> },
    Follower { record: &'a [Lanes], apart: [bool; LANES], spare: Spare<'a> },
}

pub(super) struct Driver<'a> {
    /// What is left of it.
    pub(super) row: &'a [Lanes],
    pub(super) role: Role<'a>,
}

impl<'a> Driver<'a> {
    pub(super) fn uniforms(&mut self, count: usize) -> &'a [Lanes] {
        self.row.split_off(..count).unwrap_or_default()
    }

    pub(super) fn uniform(&mut self) -> Lanes {
        self.uniforms(1)[0]
    }

    pub(super) fn scores(&mut self, out: &mut [Lanes]) {
        normal::quantiles(self.uniforms(out.len()).as_flattened(), out.as_flattened_mut())
            .unwrap_or_else(|_| out.fill([f64::NAN; LANES]));
    }

    /// The factor on the sd of a proposal.
    pub(super) fn widening(&mut self) -> Lanes {
        self.uniform().map(|uniform| (WIDENED_SHARE / uniform).sqrt().max(1.0))
    }

    /// The lanes that accept, and their chances. NaN counts as a density of zero.
    pub(super) fn accept(&mut self, log_ratios: Lanes) -> ([bool; LANES], Lanes) {
        let chances = log_ratios.map(|it| if it >= 0.0 { 1.0 } else { it.exp().max(0.0) });
        let uniforms = self.uniform();
        (from_fn(|lane| uniforms[lane] < chances[lane]), chances)
    }

    /// Adds normal noise with this `sd` to the means in `values`.
    ///
    /// Equal values give two chains equal states only if they go through the same map afterwards, which its `signature`
    /// tells. If they do, and the means are near, the coupling is that of Bou-Rabee, Eberle and Zimmer (2020).
    pub(super) fn draw(
        &mut self,
        values: &mut [Lanes],
        sd: Lanes,
        signature: Lanes,
        mut arena: Arena<'_>,
    ) {
        let scores = arena.take(values.len());
        self.scores(scores);
        match &mut self.role {
            Role::Alone => {}
            Role::Leader { record } => record.extend(values.iter().chain([&signature])),
            Role::Follower { record, apart, spare } => {
                let leading = record.split_off(..=values.len()).unwrap_or_default();
                let is_alike: [bool; LANES] =
                    from_fn(|lane| leading[values.len()][lane] == signature[lane]);
                let gaps = arena.copy(&leading[..values.len()]);
                add_multiple(gaps, values, ONE.map(|it| -it));
                let squares = times(dot(gaps, gaps), sd.map(|it| it.powi(-2)));
                let along = times(dot(gaps, scores), sd.map(f64::recip));
                let mut meets = [false; LANES];
                let mut reflection = ZERO;
                for lane in (0..LANES).filter(|&lane| apart[lane] && is_alike[lane]) {
                    if squares[lane] > 0.0 && squares[lane] < NEAR * NEAR {
                        meets[lane] = spare().ln() <= -along[lane] - 0.5 * squares[lane];
                        reflection[lane] =
                            if meets[lane] { 0.0 } else { -2.0 * along[lane] / squares[lane] };
                    }
                }
                vectorized(
                    #[inline(always)]
                    || copy_lanes(leading, meets, values),
                );
                add_multiple(values, gaps, reflection);
            }
        }
        add_multiple(values, scores, sd);
    }
}
