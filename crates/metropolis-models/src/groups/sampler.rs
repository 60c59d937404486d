use std::cell::RefCell;

use fearless_simd::{Level, dispatch, prelude::*};

use gibbs_models::{
    Chains, ControlVariates, Lanes, NormalApproximation, Sampler, Spare, SweepError, Transform,
};
use inverse_cdf::normal;

use super::density::{Density, Effects};
use super::{GroupedRegression, stored};
use crate::algebra::{ZERO, add, scaled, times};
use crate::arena::Arena;
use crate::chain::State;
use crate::vectors::{Vectors, add_multiple, dot};
use crate::{Error, LogDensity, Metropolis, MetropolisScratch, MoveRate, Tuning};

thread_local! {
    /// Effects are read by test functions, which are given no working memory.
    static WORK: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// The Metropolis sampler of a [`GroupedRegression`].
///
/// The effects of the levels are not among its parameters, since there may be very many. Two methods read them from a
/// state. They list the terms in order, each term's levels in order, and each level's columns.
#[derive(Debug, Clone)]
pub struct GroupedSampler {
    chain: Metropolis<Density>,
    /// The uniforms that end a state and a row, from which effects are drawn.
    drawn: usize,
}

impl GroupedSampler {
    /// Makes the sampler from a posterior and its [tuning](GroupedRegression::tune).
    ///
    /// # Errors
    /// It fails as [`Metropolis::new`] does.
    pub fn new(
        GroupedRegression(density): GroupedRegression,
        mut tuning: Tuning,
    ) -> Result<Self, Error> {
        // A tuner fits the control variates of partial correlations only if the posterior is straightened.
        if density.has_partials() && density.funnel.is_none() {
            tuning.fields = None;
        }
        let latents = density.latent_count();
        let curve = density.curve();
        Ok(Self { chain: Metropolis::of_hierarchy(density, latents, curve, tuning)?, drawn: 0 })
    }

    /// Gives each state the further random numbers that [`effect_draws`](Self::effect_draws) needs.
    #[must_use]
    pub fn with_effect_draws(self) -> Self {
        Self {
            drawn: self.effect_count() - self.chain.density().latent_count() + self.column_count(),
            ..self
        }
    }

    /// Returns the tuning, so that it can be stored.
    pub fn tuning(&self) -> &Tuning {
        self.chain.tuning()
    }

    /// Returns the posterior's change of variables as finite numbers, for
    /// [`RegressionModel::regrouped`](crate::RegressionModel::regrouped). With the tuning, they fix the chain.
    pub fn change_of_variables(&self) -> Vec<f64> {
        stored::write(self.chain.density())
    }

    /// Returns what [`Metropolis::density_check`] does.
    pub fn density_check(&self) -> f64 {
        self.chain.density_check()
    }

    /// Tells whether its posterior came from [`RegressionModel::integrated`](crate::RegressionModel::integrated).
    pub fn has_quadrature(&self) -> bool {
        self.chain.density().quadrature().is_some()
    }

    /// Returns what [`Metropolis::moves`] does.
    pub fn moves(&self) -> Vec<MoveRate> {
        self.chain.moves()
    }

    /// Returns the number of effects.
    pub fn effect_count(&self) -> usize {
        self.chain.density().structure.size()
    }

    /// Returns the number of columns in all group terms.
    pub fn column_count(&self) -> usize {
        self.chain.density().structure.incidence.columns.len()
    }

    /// Writes two values for each effect. Their expectations are those of its distance from its place in `centres`, and
    /// of the square of that distance. They have far less noise than a draw has.
    ///
    /// # Errors
    /// It fails with [`SweepError::LengthMismatch`].
    pub fn effect_moments(
        &self,
        state: &[Lanes],
        centres: &[f64],
        out: &mut [[Lanes; 2]],
    ) -> Result<(), SweepError> {
        check_length("list of centres", self.effect_count(), centres.len())?;
        check_length("output", self.effect_count(), out.len())?;
        self.read(state, false, |Effects { factored, values, gaps, integrals, scale }, _, mut arena| {
            let (inverse, pattern) =
                (factored.negated_inverse(&mut arena), &self.chain.density().structure.pattern);
            let (mut first, variance) = (0, scaled(times(scale, scale), -2.0));
            dispatch!(Level::new(), simd => for (covariance, span, _) in factored.terms() {
                for (column, unit) in covariance.factors.iter().map(|it| it.recip()).enumerate() {
                    for at in span.of_column(column) {
                        let place = first + at - span.first;
                        if let Some((mean, variance)) = integrals.means.get(at).zip(integrals.variances.get(at)) {
                            let distance = simd.load(*mean) - centres[place];
                            out[place] = [distance.to_array(), distance.mul_add(distance, simd.load(*variance)).to_array()];
                            continue;
                        }
                        let distance = simd.load(values[at]) * unit - centres[place];
                        let mean = simd.load(gaps.map_or(ZERO, |all| all[at])) * unit + distance;
                        // For latent effects this is Stein's identity, and for others their conditional law.
                        let spread = simd.load(inverse[pattern.diagonal(at)]) * simd.load(variance);
                        let square = distance.mul_add(mean, spread * (unit * unit));
                        out[place] = [mean.to_array(), square.to_array()];
                    }
                }
                first += span.range().len();
            });
        })
    }

    /// Writes a draw of each effect, jointly with the state's parameters, and beside it a value with the same mean and
    /// less noise. After all effects comes one new level for each term, drawn from that term's law.
    ///
    /// # Errors
    /// It fails with [`SweepError::LengthMismatch`], which it also gives unless the sampler was made
    /// [`with_effect_draws`](Self::with_effect_draws).
    pub fn effect_draws(&self, state: &[Lanes], out: &mut [[Lanes; 2]]) -> Result<(), SweepError> {
        let count = self.effect_count() + self.column_count();
        check_length("output", count, out.len())?;
        check_length(
            "state's part for draws",
            count - self.chain.density().latent_count(),
            self.drawn,
        )?;
        self.read(
            state,
            true,
            |Effects { factored, values, gaps, integrals, scale }, uniforms, mut arena| {
                let uniforms = &uniforms[..uniforms.len() - integrals.draws.len()];
                let scores = arena.take(uniforms.len());
                normal::quantiles(uniforms.as_flattened(), scores.as_flattened_mut())?;
                let (of_new, of_known) = scores.split_at_mut(self.column_count());
                factored.factor.solve_transposed(of_known);
                let (known, new) = out.split_at_mut(values.len());
                let (mut known, mut new, mut of_new) = (known.iter_mut(), new.iter_mut(), &*of_new);
                for (covariance, span, shape) in factored.terms() {
                    for ((at, factor), out) in
                        span.range().zip(covariance.factors.iter().cycle()).zip(&mut known)
                    {
                        let steps = [
                            of_known.get(at).map_or(ZERO, |it| times(*it, scale)),
                            gaps.map_or(ZERO, |all| all[at]),
                        ];
                        *out = match integrals.draws.get(at) {
                            Some(draw) => [*draw, integrals.means[at]],
                            None => steps.map(|step| scaled(add(values[at], step), factor.recip())),
                        };
                    }
                    for ((row, factor), out) in
                        shape.root.chunks(span.width).zip(&covariance.factors).zip(&mut new)
                    {
                        *out = [scaled(times(dot(row, of_new), scale), factor.recip()), ZERO];
                    }
                    of_new = &of_new[span.width..];
                }
                Ok(())
            },
        )?
    }

    /// Gives `reader` the effects, the state's uniforms for draws, and working memory.
    fn read<T>(
        &self,
        state: &[Lanes],
        wants_draws: bool,
        reader: impl FnOnce(Effects<'_>, &[Lanes], Arena<'_>) -> T,
    ) -> Result<T, SweepError> {
        let (own, density) = (self.own(state)?, self.chain.density());
        let (point, framed) = (State(own).current(), self.parameter_count());
        Ok(WORK.with_borrow_mut(|work| {
            let mut arena =
                Arena::within(work, density.work_len + density.dimension() + self.column_count());
            let coordinates = arena.take(density.dimension());
            self.tuning().frame.coordinates(point.position(), coordinates);
            let integrated = density.quadrature().map_or(0, |it| it.levels());
            let slopes = arena.zeros(integrated + density.latent_count());
            slopes[integrated..].copy_from_slice(&point.gradient()[framed..]);
            add_multiple(&mut slopes[integrated..], &point.position()[framed..], [-1.0; _]);
            let uniforms = &state[own.len()..];
            let of_integrated =
                if wants_draws { &uniforms[self.column_count()..][..integrated] } else { &[] };
            reader(density.effects(coordinates, slopes, of_integrated, &mut arena), uniforms, arena)
        }))
    }

    /// The chain's part of a state.
    fn own<'a>(&self, state: &'a [Lanes]) -> Result<&'a [Lanes], SweepError> {
        check_length("state", self.state_len(), state.len())
            .map(|()| &state[..self.chain.state_len()])
    }

    /// Ends `state` as `row` ends, and returns the chain's part of it.
    fn refresh<'a>(&self, state: &'a mut [Lanes], row: &[Lanes]) -> &'a mut [Lanes] {
        let (own, uniforms) = state.split_at_mut(self.chain.state_len());
        uniforms.copy_from_slice(&row[self.chain.row_len()..]);
        own
    }
}

pub(super) fn check_length(
    buffer: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), SweepError> {
    (expected == found).then_some(()).ok_or(SweepError::LengthMismatch { buffer, expected, found })
}

impl Sampler for GroupedSampler {
    type Scratch = MetropolisScratch;

    fn parameter_count(&self) -> usize {
        self.chain.parameter_count()
    }

    fn state_len(&self) -> usize {
        self.chain.state_len() + self.drawn
    }

    fn row_len(&self) -> usize {
        self.chain.row_len() + self.drawn
    }

    fn sweep_cost(&self) -> u64 {
        self.chain.sweep_cost() + 20 * self.drawn as u64
    }

    fn relaxation_time(&self) -> Option<f64> {
        self.chain.relaxation_time()
    }

    fn scratch(&self) -> MetropolisScratch {
        self.chain.scratch()
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        Chains::single(state).check_lengths(self, row)?;
        self.chain.start(self.refresh(state, row), &row[..self.chain.row_len()], spare, scratch)
    }

    fn sweep(
        &self,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        chains.check_lengths(self, row)?;
        chains.leader = self.refresh(chains.leader, row);
        chains.follower = chains.follower.map(|state| self.refresh(state, row));
        self.chain.sweep(chains, &row[..self.chain.row_len()], spare, scratch)
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        self.chain.parameters(self.own(state)?, out)
    }

    fn conditional_moments(
        &self,
        state: &[Lanes],
        means: &mut [Lanes],
        sds: &mut [Lanes],
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        self.chain.conditional_moments(self.own(state)?, means, sds, scratch)
    }

    fn transform(&self, parameter: usize) -> Transform {
        self.chain.transform(parameter)
    }

    fn normal_approximation(&self) -> Option<&NormalApproximation> {
        self.chain.normal_approximation()
    }

    fn control_variates_cost(&self) -> u64 {
        self.chain.control_variates_cost()
    }

    fn controlled_variance(&self) -> Option<f64> {
        self.chain.controlled_variance()
    }

    fn control_variates(
        &self,
        state: &[Lanes],
        out: &mut ControlVariates,
        scratch: &mut MetropolisScratch,
    ) -> Result<(), SweepError> {
        self.chain.control_variates(self.own(state)?, out, scratch)
    }
}
