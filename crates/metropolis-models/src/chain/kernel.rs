//! One sweep of a batch of chains, with any followers.

use std::array::from_fn;

use cud_drivers::Stream;
use gibbs_models::{Chains, LANES, Lanes, Spare, SweepError};
use inverse_cdf::normal;

use super::crank_nicolson::CrankNicolson;
use super::{MetropolisScratch, Moves, Point, Proposal, State, Target, glide};
use crate::MoveRate;
use crate::algebra::{ZERO, copy_lanes, zeros};

/// A row holds the first move's scores, its scale and its accept step. With local moves, it goes on
/// with the choice of that move, and the uniforms of the Hamiltonian one.
#[derive(Debug, Clone)]
pub(crate) struct Kernel {
    proposal: Proposal,
    /// With the steps of the Hamiltonian move.
    local: Option<(CrankNicolson, usize)>,
    independent_share: f64,
    /// The point z = 0.
    centre: Vec<Lanes>,
}

impl Kernel {
    pub(crate) fn new(target: Target<'_>, moves: &Moves) -> Result<Self, SweepError> {
        let dimension = target.density.dimension();
        let mut centre = zeros(Point::len(dimension));
        target.evaluate(&mut centre, &mut Default::default());
        Ok(Self {
            proposal: Proposal::new(dimension, moves)?,
            local: moves.local.map(|local| (CrankNicolson::new(local.angle), local.steps)),
            independent_share: moves.local.map_or(1.0, |local| local.independent_share),
            centre,
        })
    }

    pub(crate) fn has_density_at_centre(&self) -> bool {
        Point(&self.centre[..]).excess()[0].is_finite()
    }

    pub(crate) fn row_len(&self) -> usize {
        let of_one_move = self.dimension() + 2;
        if self.local.is_some() { 2 * of_one_move + 1 } else { of_one_move }
    }

    fn dimension(&self) -> usize {
        self.centre.len() / 2
    }

    /// Independence moves start from their proposal. Local moves could stick at such a point if the
    /// posterior has walls, so they start from the centre. Latent coordinates are always drawn, since no move
    /// is accepted from the centre of very many.
    pub(crate) fn start(
        &self,
        target: Target<'_>,
        state: &mut [Lanes],
        row: &[Lanes],
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        let point = &mut scratch.proposals[0];
        let framed = target.frame.dimension();
        if self.local.is_some() && framed == self.dimension() {
            point.copy_from_slice(&self.centre);
        } else {
            self.draw(row, &mut scratch.scores, point)?;
            if self.local.is_some() {
                point[..framed].fill(ZERO);
                point[framed..self.dimension()].copy_from_slice(&scratch.scores[framed..]);
            }
            target.evaluate(point, &mut scratch.target);
            let is_outside = Point(&point[..]).excess().map(|excess| !excess.is_finite());
            copy_lanes(&self.centre, is_outside, point);
        }
        State(state).place(point);
        Ok(())
    }

    pub(crate) fn sweep(
        &self,
        target: Target<'_>,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        self.jump(target, &mut chains, row, spare, scratch)?;
        let Some((_, steps)) = self.local else { return Ok(()) };
        let (rest, is_level) = (&row[self.dimension() + 3..], is_level(&chains));
        glide(target, steps, chains.leader, rest, scratch)?;
        match chains.follower {
            Some(follower) if is_level => follower.copy_from_slice(chains.leader),
            Some(follower) => _ = glide(target, steps, follower, rest, scratch)?,
            None => {}
        }
        Ok(())
    }

    /// The first move of a sweep, which is the one that can make two chains equal.
    pub(crate) fn jump(
        &self,
        target: Target<'_>,
        chains: &mut Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        let MetropolisScratch { proposals: [leading, following], scores, target: work, .. } =
            scratch;
        let (size, leader) = (self.dimension(), State(&*chains.leader).current().position());
        let is_independent =
            from_fn(|lane| self.local.is_none() || row[size + 2][lane] < self.independent_share);
        let decide = |state: &mut [Lanes], proposal: &[Lanes]| {
            let log_ratios =
                self.log_ratios([State(&*state).current(), Point(proposal)], is_independent);
            State(state).decide(proposal, log_ratios, &row[size + 1]);
        };
        self.draw(row, scores, leading)?;
        if let Some((turn, _)) = self.local {
            turn.propose(leader, scores, is_independent, leading);
        }
        target.evaluate(leading, work);

        // An independence move offers both chains the same point, so the follower's costs nothing.
        if let Some(follower) = &mut chains.follower {
            let mut offered = &*leading;
            if let Some((turn, _)) = self.local {
                let positions = [leader, State(&**follower).current().position()];
                turn.propose(positions[1], scores, is_independent, following);
                let is_shared = from_fn(|lane| {
                    is_independent[lane]
                        || !chains.apart[lane]
                        || turn.couple(positions, scores, lane, spare, following)
                });
                if is_shared.contains(&false) {
                    copy_lanes(leading, is_shared, following);
                    target.evaluate(following, work);
                    offered = following;
                }
            }
            decide(follower, offered);
        }
        decide(chains.leader, leading);
        Ok(())
    }

    /// From so many sweeps of eight chains, which depend on no seed.
    pub(crate) fn rates(
        &self,
        target: Target<'_>,
        sweeps: usize,
    ) -> Result<Vec<MoveRate>, SweepError> {
        let size = self.dimension();
        let scratch = &mut MetropolisScratch::new(size);
        let mut stream = Stream::new(0, 0, 0, MoveRate::PURPOSE);
        let mut state = zeros(State::len(size));
        let mut row = zeros(self.row_len());
        stream.fill(row.as_flattened_mut());
        self.start(target, &mut state, &row, scratch)?;
        let mut chances = [(); 3].map(|()| Vec::new());
        for _ in 0..sweeps {
            stream.fill(row.as_flattened_mut());
            let before = state[0];
            self.jump(target, &mut Chains::single(&mut state), &row, &mut || 0.5, scratch)?;
            for (lane, weight) in State(&state[..]).weight_of_other().into_iter().enumerate() {
                let is_local =
                    self.local.is_some() && row[size + 2][lane] >= self.independent_share;
                chances[usize::from(is_local)].push(if state[0][lane] == before[lane] {
                    weight
                } else {
                    1.0 - weight
                });
            }
            if let Some((_, steps)) = self.local {
                chances[2].extend(glide(target, steps, &mut state, &row[size + 3..], scratch)?);
            }
        }
        let made = ["independence", "crank_nicolson", "hamiltonian"]
            .into_iter()
            .zip(chances)
            .filter(|it| !it.1.is_empty());
        Ok(made
            .map(|(name, all)| MoveRate {
                name,
                acceptance: all.iter().sum::<f64>() / all.len() as f64,
            })
            .collect())
    }

    /// Writes the row's normal scores, and the position of an independence move.
    fn draw(
        &self,
        row: &[Lanes],
        scores: &mut [Lanes],
        point: &mut [Lanes],
    ) -> Result<(), SweepError> {
        let (uniforms, rest) = row.split_at(scores.len());
        normal::quantiles(uniforms.as_flattened(), scores.as_flattened_mut())?;
        self.proposal.draw(scores, &rest[0], point)
    }

    fn log_ratios(&self, [from, to]: [Point<&[Lanes]>; 2], is_independent: [bool; LANES]) -> Lanes {
        let mut ratios: Lanes = from_fn(|lane| to.excess()[lane] - from.excess()[lane]);
        if is_independent.contains(&true) {
            let gains = self.proposal.log_gain(from.position(), to.position());
            (0..LANES)
                .filter(|&lane| is_independent[lane])
                .for_each(|lane| ratios[lane] -= gains[lane]);
        }
        ratios
    }
}

/// Whether every follower that matters is where its leader is.
fn is_level(chains: &Chains<'_>) -> bool {
    let Some(follower) = &chains.follower else { return true };
    let [x, y] = [&*chains.leader, follower].map(|state| State(state).current().position());
    (0..LANES).all(|lane| !chains.apart[lane] || x.iter().zip(y).all(|(x, y)| x[lane] == y[lane]))
}
