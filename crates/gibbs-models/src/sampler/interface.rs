use coupling::Spare;

use crate::{ControlVariates, LANES, Lanes, NormalApproximation, SweepError, Transform};

/// A Markov chain written as a function of uniforms, with a coupling of two copies.
///
/// A state holds whatever the next sweep needs, in any coordinates and any number of blocks. Two
/// chains have met when their whole states are equal. Lanes must not influence each other.
///
/// `row` holds the uniforms that a driver may make quasi-random: use each column for the same
/// thing in every sweep. `spare` gives IID uniforms for all else, such as rejection loops.
pub trait Sampler: Sync {
    /// Working memory, so that a sweep allocates nothing. It carries nothing from call to call.
    type Scratch;

    /// Returns the number of quantities that [`parameters`](Self::parameters) reports.
    fn parameter_count(&self) -> usize;

    /// Returns the length of a state.
    fn state_len(&self) -> usize {
        self.parameter_count()
    }

    /// Returns the number of uniforms that drive one sweep. Together they are called a row.
    fn row_len(&self) -> usize;

    /// Returns roughly how many multiply-adds one chain's sweep takes. The planner weighs its
    /// choices by it, and runs are cut into units by it.
    fn sweep_cost(&self) -> u64 {
        100 * self.row_len() as u64
    }

    /// Returns roughly how many sweeps a chain takes to forget its state, if that can be told
    /// without running one. It serves to forecast a long run, and to refuse one whose chains could
    /// not meet.
    fn relaxation_time(&self) -> Option<f64> {
        None
    }

    /// Allocates working memory.
    fn scratch(&self) -> Self::Scratch;

    /// Draws `state` from the initial law.
    ///
    /// # Errors
    /// It fails if the draw cannot be made.
    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut Self::Scratch,
    ) -> Result<(), SweepError>;

    /// Updates each block once, in the leaders and in any followers.
    ///
    /// Taken alone, a follower must move as a leader would. If it equals its leader before the
    /// sweep, it must afterwards.
    ///
    /// # Errors
    /// It fails if a conditional law cannot be formed or coupled.
    fn sweep(
        &self,
        chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut Self::Scratch,
    ) -> Result<(), SweepError>;

    /// Writes the model's parameters. By default they are the start of the state.
    ///
    /// # Errors
    /// It fails with [`SweepError::LengthMismatch`] if a slice has the wrong length.
    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        check_length("state", self.state_len().max(out.len()), state.len())?;
        check_length("output", self.parameter_count(), out.len())?;
        out.copy_from_slice(&state[..out.len()]);
        Ok(())
    }

    /// Writes each parameter's mean and sd given some other part of the state. Averaging these in
    /// place of the draws is Rao-Blackwellization: it has the same limit, and less noise.
    ///
    /// By default each parameter is given itself, so the mean is the draw and the sd is 0.
    ///
    /// # Errors
    /// It fails with [`SweepError::LengthMismatch`] if a slice has the wrong length.
    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        _scratch: &mut Self::Scratch,
    ) -> Result<(), SweepError> {
        draws_as_moments(self, state, means, sds)
    }

    /// Returns how a parameter follows from its working scale. By default the two are the same.
    fn transform(&self, _parameter: usize) -> Transform {
        Transform::Identity
    }

    /// Returns a normal law near the posterior, if and only if the sampler has
    /// [`control_variates`](Self::control_variates). By default it has none.
    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        None
    }

    /// Returns roughly how many multiply-adds one chain's control variates take, for the planner to
    /// weigh.
    fn control_variates_cost(&self) -> u64 {
        self.sweep_cost()
    }

    /// Returns the share of a parameter's variance that linear control variates leave, at worst, if
    /// the sampler has measured it. It is tiny if the posterior is nearly normal, and a smaller pilot
    /// and a smaller run are then enough. If it is above 1 and there are no control variates, plans get a wider margin.
    fn controlled_variance(&self) -> Option<f64> {
        None
    }

    /// Writes the control variates of `state`.
    ///
    /// # Errors
    /// It fails with [`SweepError::NoControlVariates`] and [`SweepError::LengthMismatch`].
    fn control_variates(
        &self,
        _state: &[Lanes],
        _out: &mut ControlVariates,
        _scratch: &mut Self::Scratch,
    ) -> Result<(), SweepError> {
        Err(SweepError::NoControlVariates)
    }
}

/// The states that one sweep updates.
#[derive(Debug)]
#[non_exhaustive]
pub struct Chains<'a> {
    /// These are the chains that the row of uniforms drives, called X in the literature.
    pub leader: &'a mut [Lanes],
    /// These are the chains coupled to them, called Y.
    pub follower: Option<&'a mut [Lanes]>,
    /// The lanes whose followers still matter. The others may be left with any state.
    pub apart: [bool; LANES],
}

impl<'a> Chains<'a> {
    /// Wraps chains that have no followers.
    pub fn single(leader: &'a mut [Lanes]) -> Self {
        Self { leader, follower: None, apart: [false; LANES] }
    }

    /// Wraps coupled pairs of chains, of which those marked `apart` have not met yet.
    pub fn coupled(
        leader: &'a mut [Lanes],
        follower: &'a mut [Lanes],
        apart: [bool; LANES],
    ) -> Self {
        Self { leader, follower: Some(follower), apart }
    }

    /// Returns the leaders' state, then the followers' if there is one.
    pub fn states(&mut self) -> impl Iterator<Item = &mut [Lanes]> {
        std::iter::once(&mut *self.leader).chain(self.follower.as_deref_mut())
    }

    /// Checks that the states and `row` have the lengths that `sampler` needs.
    ///
    /// # Errors
    /// It fails with [`SweepError::LengthMismatch`].
    pub fn check_lengths(
        &mut self,
        sampler: &impl Sampler,
        row: &[Lanes],
    ) -> Result<(), SweepError> {
        check_length("row", sampler.row_len(), row.len())?;
        self.states().try_for_each(|state| check_length("state", sampler.state_len(), state.len()))
    }
}

pub(crate) fn draws_as_moments(
    sampler: &(impl Sampler + ?Sized),
    state: &[Lanes],
    means: &mut [Lanes],
    sds: &mut [Lanes],
) -> Result<(), SweepError> {
    check_length("output", sampler.parameter_count(), sds.len())?;
    sds.fill([0.0; LANES]);
    sampler.parameters(state, means)
}

pub(crate) fn check_length(
    buffer: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), SweepError> {
    if expected == found {
        Ok(())
    } else {
        Err(SweepError::LengthMismatch { buffer, expected, found })
    }
}
