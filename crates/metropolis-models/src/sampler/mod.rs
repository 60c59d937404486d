//! A tuned chain, as the estimator takes it.

mod readout;

use std::sync::Arc;

use gibbs_models::{
    Chains, ControlVariates, Lanes, NormalApproximation, Sampler, Spare, SweepError, Transform,
};

use self::readout::Readout;
use crate::algebra::zeros;
use crate::chain::{Kernel, State, Target};
use crate::controls::Controls;
use crate::reporting::{Coordinatewise, Curve, Reporting};
use crate::{Error, LogDensity, MetropolisScratch, MoveRate, Tuning};

/// A Metropolis sampler for a [`LogDensity`], with a coupling under which two chains meet exactly.
///
/// Where the posterior is near a normal law, a sweep is one independence move from a t law, and takes
/// one gradient. Elsewhere it is a Crank-Nicolson move and then a Hamiltonian move. The [`Tuning`] makes
/// that choice. It decides only how fast the sampler is: the estimates are unbiased under any tuning.
#[derive(Debug, Clone)]
pub struct Metropolis<D> {
    density: D,
    tuning: Tuning,
    kernel: Kernel,
    readout: Readout,
    controls: Option<Controls>,
}

impl<D: LogDensity> Metropolis<D> {
    /// Makes the sampler from a density and its tuning, which a [`Tuner`](crate::Tuner) gives.
    ///
    /// # Errors
    /// It fails with [`Error::LengthMismatch`] or [`Error::InvalidTuning`] if the tuning cannot be
    /// that of this density.
    pub fn new(density: D, tuning: Tuning) -> Result<Self, Error> {
        let curve = Coordinatewise::of(&density).filter(|_| !tuning.frame.maps.is_empty());
        Self::of_hierarchy(density, 0, curve, tuning)
    }

    /// The density's last `latents` coordinates lie outside the frame.
    pub(crate) fn of_hierarchy(
        density: D,
        latents: usize,
        curve: Option<Arc<dyn Curve>>,
        tuning: Tuning,
    ) -> Result<Self, Error> {
        let size = tuning.frame.dimension();
        if size + latents != density.dimension() {
            return Err(Error::LengthMismatch("tuning"));
        }
        if tuning.frame.first_mapped() < curve.as_ref().map_or(size, |it| it.linear_count()) {
            return Err(Error::InvalidTuning);
        }
        let reporting = Reporting::of(&density, size, curve)?;
        let kernel = Kernel::new(Target { density: &density, frame: &tuning.frame }, &tuning.moves);
        let kernel =
            kernel.ok().filter(Kernel::has_density_at_centre).ok_or(Error::InvalidTuning)?;
        let readout = Readout::new(&tuning.frame, &reporting);
        let controls =
            tuning.fields.as_ref().and_then(|it| Controls::new(&tuning.frame, &reporting, it));
        Ok(Self { density, tuning, kernel, readout, controls })
    }

    /// Returns the tuning, so that it can be stored.
    pub fn tuning(&self) -> &Tuning {
        &self.tuning
    }

    /// Returns a sum of differences of the log density, at fixed points near the tuning's centre. Store it beside the
    /// tuning: a sampler that is made again gives the same, up to rounding, only if it has the same density.
    pub fn density_check(&self) -> f64 {
        let size = self.density.dimension();
        // The first lane is the centre. The steps are short, since the density may be 0 past a wall.
        let step = |j: usize, lane: usize| 0.1 * (lane as f64 * (j as f64 + 1.5)).sin();
        let positions =
            Vec::from_iter((0..size).map(|j| std::array::from_fn(|lane| step(j, lane))));
        let mut points = zeros(size);
        self.tuning.frame.coordinates(&positions, &mut points);
        let levels = self.density.evaluate(&points, &mut zeros(size), &mut Vec::new());
        levels.iter().map(|level| level - levels[0]).filter(|it| it.is_finite()).sum()
    }

    /// Returns each kind of move, with the share of it that some trial chains accept.
    pub fn moves(&self) -> Vec<MoveRate> {
        // Nearly every move is accepted on a nearly normal posterior, whose whole run is short.
        let sweeps = if self.tuning.controlled_variance < 1e-3 { 2 } else { 24 };
        self.kernel.rates(self.target(), sweeps).unwrap_or_default()
    }

    pub(crate) fn density(&self) -> &D {
        &self.density
    }

    fn target(&self) -> Target<'_> {
        Target { density: &self.density, frame: &self.tuning.frame }
    }

    fn check_scratch(&self, scratch: &MetropolisScratch) -> Result<(), SweepError> {
        let (expected, found) = (self.density.dimension(), scratch.scores.len());
        (expected == found).then_some(()).ok_or(SweepError::LengthMismatch {
            buffer: "scratch",
            expected,
            found,
        })
    }

    /// Checks a state, and buffers that need one element for each parameter.
    fn check(
        &self,
        state: &[Lanes],
        buffers: &[(&'static str, &[Lanes])],
    ) -> Result<(), SweepError> {
        let lengths = buffers.iter().map(|&(name, it)| (name, self.parameter_count(), it.len()));
        let mut lengths = lengths.chain([("state", self.state_len(), state.len())]);
        match lengths.find(|(_, expected, found)| expected != found) {
            Some((buffer, expected, found)) => {
                Err(SweepError::LengthMismatch { buffer, expected, found })
            }
            None => Ok(()),
        }
    }
}

impl<D: LogDensity> Sampler for Metropolis<D> {
    type Scratch = MetropolisScratch;

    fn parameter_count(&self) -> usize {
        self.tuning.frame.dimension()
    }

    fn state_len(&self) -> usize {
        State::len(self.density.dimension())
    }

    fn row_len(&self) -> usize {
        self.kernel.row_len()
    }

    fn sweep_cost(&self) -> u64 {
        let [framed, size] = [self.parameter_count(), self.density.dimension()].map(|it| it as u64);
        let gradient = self.density.cost().saturating_add(2 * framed * framed + 40 * size);
        gradient
            .saturating_mul(self.tuning.moves.gradients() as u64)
            .saturating_add(100 * size + 800)
    }

    fn relaxation_time(&self) -> Option<f64> {
        Some(self.tuning.relaxation_time)
    }

    fn scratch(&self) -> MetropolisScratch {
        MetropolisScratch::new(self.density.dimension())
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        _: Spare<'_>,
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        Chains::single(state).check_lengths(self, row)?;
        self.check_scratch(scratch)?;
        self.kernel.start(self.target(), state, row, scratch)
    }

    fn sweep(
        &self,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        chains.check_lengths(self, row)?;
        self.check_scratch(scratch)?;
        self.kernel.sweep(self.target(), chains, row, spare, scratch)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        self.check(state, &[("output", out)])?;
        self.readout.parameters(State(state).current(), out);
        Ok(())
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        _: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        self.check(state, &[("output", means), ("output", sds)])?;
        self.readout.moments(State(state), means, sds);
        Ok(())
    }

    fn transform(&self, parameter: usize) -> Transform {
        self.density.transform(parameter)
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        self.controls.as_ref().map(|controls| &controls.approximation)
    }

    fn control_variates_cost(&self) -> u64 {
        self.controls.as_ref().map_or(0, Controls::cost)
    }

    fn controlled_variance(&self) -> Option<f64> {
        let Tuning { frame, controlled_variance, .. } = &self.tuning;
        // Only a curved posterior has a map for every coordinate.
        let most = if frame.first_mapped() == 0 { f64::INFINITY } else { 1.0 };
        Some(if self.controls.is_some() {
            *controlled_variance
        } else {
            controlled_variance.clamp(1.0, most)
        })
    }

    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        let controls = self.controls.as_ref().ok_or(SweepError::NoControlVariates)?;
        let lists = [&out.deviations, &out.scores, &out.means, &out.squares];
        self.check(state, &lists.map(|list| ("output", &list[..])))?;
        controls.evaluate(State(state), out, &mut scratch.controls);
        Ok(())
    }
}
