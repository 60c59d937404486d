use cud_drivers::Stream;
use gibbs_models::{Chains, Lanes, Sampler, Spare, SweepError, Transform, VariancePrior};

use super::driver::{Driver, Role};
use super::model::Model;
use super::sweep::{self, Work};
use crate::algebra::{ONE, ZERO, mean, scaled, times, vectorized, zeros};
use crate::groups::choice;
use crate::groups::covariance::Covariance;
use crate::groups::parameters::{Order, Parameters};
use crate::groups::regression::as_variance_prior;
use crate::groups::sampler::check_length;
use crate::reporting::Curve as _;
use crate::vectors::dot;
use crate::{LogDensity, MoveRate};

const MEASURED_SWEEPS: usize = 16;

/// A Gibbs sampler that takes the group terms of a regression in turn. It comes from
/// [`RegressionModel::scan`](crate::RegressionModel::scan).
///
/// A sweep takes time in proportion to the rows and the levels, however the groupings are crossed. It mixes slowly if one
/// grouping is nested in another. Its parameters and its effects are those of a [`GroupedSampler`](crate::GroupedSampler).
#[derive(Debug, Clone)]
pub struct GroupScan {
    model: Model,
    parameters: Parameters,
    /// From each effect to its own unit.
    units: Vec<f64>,
}

/// The working memory of a [`GroupScan`].
#[derive(Debug, Clone)]
pub struct ScanScratch {
    work: Work,
    /// Of the leaders' laws.
    record: Vec<Lanes>,
}

impl GroupScan {
    pub(super) fn new(model: Model) -> Self {
        let structures = &model.parts.structures;
        let covariances = structures.iter().map(|it| it.covariances[0].clone()).collect();
        let units = structures
            .iter()
            .flat_map(|it| it.covariances[0].factors.iter().cycle().take(it.size()));
        Self {
            parameters: Parameters::new(Order::new(&model.parts.regression), covariances, None),
            units: units.map(|it| it.recip()).collect(),
            model,
        }
    }

    /// Returns finite numbers from which [`RegressionModel::rescan`](crate::RegressionModel::rescan) makes the same chain.
    pub fn tuning(&self) -> Vec<f64> {
        self.model.tuning.to_numbers()
    }

    /// Returns what [`GroupedRegression::variance_prior`](crate::GroupedRegression::variance_prior) does.
    pub fn variance_prior(&self) -> Option<VariancePrior> {
        as_variance_prior(self.model.parts.measurements.as_ref()?.variance_prior?)
    }

    /// Returns a sum over the state after one fixed sweep. A scan that is made again gives the same, up to rounding, only
    /// if it is the same chain.
    pub fn density_check(&self) -> f64 {
        let mut start = zeros(self.state_len());
        self.model.start(&mut start);
        let state = self.trial(1, |_| {});
        state
            .iter()
            .zip(start)
            .map(|(lanes, start)| mean(*lanes) - start[0])
            .take(self.parameter_count())
            .sum()
    }

    /// Returns each kind of move, with the share that some trial chains accept in the term where that is lowest.
    pub fn moves(&self) -> Vec<MoveRate> {
        let mut sums = vec![[0.0; 5]; self.model.terms.len()];
        self.trial(MEASURED_SWEEPS, |work| {
            for (sums, it) in sums.iter_mut().zip(&work.chances) {
                let chances = [
                    it.hamiltonian,
                    it.covariance,
                    it.coefficients,
                    it.levels,
                    work.chances_of_spread,
                ];
                sums.iter_mut()
                    .zip(chances)
                    .for_each(|(sum, it)| *sum += mean(it) / MEASURED_SWEEPS as f64);
            }
        });
        let kinds = [
            ("hamiltonian", true),
            ("covariance", true),
            ("coefficients", true),
            ("levels", !self.model.is_linear()),
            ("spread", self.model.parts.spread_prior().is_some()),
        ];
        let rate = |(at, (name, is_made)): (usize, (_, bool))| {
            is_made.then(|| MoveRate {
                name,
                acceptance: sums.iter().map(|it| it[at]).fold(1.0, f64::min),
            })
        };
        kinds.into_iter().enumerate().filter_map(rate).collect()
    }

    /// Returns the last state.
    fn trial(&self, sweeps: usize, mut visit: impl FnMut(&Work)) -> Vec<Lanes> {
        let mut stream = Stream::new(0, 0, 0, MoveRate::PURPOSE);
        let mut state = zeros(self.state_len());
        let mut row = zeros(self.row_len());
        let mut work = Work::new(&self.model);
        self.model.start(&mut state);
        for _ in 0..sweeps {
            stream.fill(row.as_flattened_mut());
            sweep::sweep(
                &self.model,
                &mut state,
                &mut Driver { row: &row, role: Role::Alone },
                &mut work,
            );
            visit(&work);
        }
        state
    }

    /// Returns the number of effects.
    pub fn effect_count(&self) -> usize {
        self.units.len()
    }

    /// Writes each effect's distance from its place in `centres`, and the square of that.
    ///
    /// # Errors
    /// It fails with [`SweepError::LengthMismatch`].
    pub fn effect_moments(
        &self,
        state: &[Lanes],
        centres: &[f64],
        out: &mut [[Lanes; 2]],
    ) -> Result<(), SweepError> {
        check_length("state", self.state_len(), state.len())?;
        check_length("list of centres", self.effect_count(), centres.len())?;
        check_length("output", self.effect_count(), out.len())?;
        let effects = state[self.model.effects()].iter().zip(&self.units).zip(centres);
        vectorized(
            #[inline(always)]
            || {
                for (out, ((value, unit), centre)) in out.iter_mut().zip(effects) {
                    let distance = std::array::from_fn(|lane| value[lane] * unit - centre);
                    *out = [distance, times(distance, distance)];
                }
            },
        );
        Ok(())
    }

    /// Returns the number of columns in all group terms.
    pub fn column_count(&self) -> usize {
        self.model.column_count()
    }

    /// Writes what [`GroupedSampler::effect_draws`](crate::GroupedSampler::effect_draws) does.
    ///
    /// # Errors
    /// It fails with [`SweepError::LengthMismatch`].
    pub fn effect_draws(&self, state: &[Lanes], out: &mut [[Lanes; 2]]) -> Result<(), SweepError> {
        check_length("state", self.state_len(), state.len())?;
        check_length("output", self.effect_count() + self.model.column_count(), out.len())?;
        let (known, new) = out.split_at_mut(self.effect_count());
        for ((out, value), unit) in
            known.iter_mut().zip(&state[self.model.effects()]).zip(&self.units)
        {
            *out = [scaled(*value, *unit); 2];
        }
        let mut new = new.iter_mut();
        let mut scores = &state[self.model.effects().end..];
        for (term, covariance) in self.model.terms.iter().zip(self.covariances()) {
            let mut values = zeros(covariance.shape_len());
            covariance.evaluate_root(&state[term.coordinates.clone()], ONE, &mut values);
            let rows = covariance.shape(&values).root.chunks(covariance.width());
            for ((row, factor), out) in rows.zip(&covariance.factors).zip(&mut new) {
                *out = [scaled(dot(row, scores), factor.recip()), ZERO];
            }
            scores = &scores[covariance.width()..];
        }
        Ok(())
    }

    fn covariances(&self) -> impl Iterator<Item = &Covariance> {
        self.model.parts.structures.iter().map(|it| &it.covariances[0])
    }
}

impl Sampler for GroupScan {
    type Scratch = ScanScratch;

    fn parameter_count(&self) -> usize {
        self.parameters.len()
    }

    fn state_len(&self) -> usize {
        self.model.state_len()
    }

    fn row_len(&self) -> usize {
        sweep::row_len(&self.model)
    }

    fn sweep_cost(&self) -> u64 {
        let Model { parts, terms, .. } = &self.model;
        let of_guides: u64 = terms.iter().map(|it| it.guide.cost()).sum();
        let spans = Vec::from_iter(parts.structures.iter().map(|it| it.incidence.spans[0].clone()));
        let of_likelihood = if self.model.is_linear() { 0 } else { parts.regression.cost() };
        of_guides
            + choice::scan_cost(
                &spans,
                parts.regression.predictors.len(),
                parts.regression.dimension(),
                of_likelihood,
            )
    }

    /// It has no control variates, but its tuning lets it take a smaller pilot.
    fn controlled_variance(&self) -> Option<f64> {
        Some(1.0)
    }

    fn scratch(&self) -> ScanScratch {
        ScanScratch { work: Work::new(&self.model), record: Vec::new() }
    }

    fn start(
        &self,
        state: &mut [Lanes],
        row: &[Lanes],
        _: Spare<'_>,
        _: &mut ScanScratch,
    ) -> Result<(), SweepError> {
        Chains::single(state).check_lengths(self, row)?;
        self.model.start(state);
        Ok(())
    }

    fn sweep(
        &self,
        mut chains: Chains<'_>,
        row: &[Lanes],
        spare: Spare<'_>,
        scratch: &mut ScanScratch,
    ) -> Result<(), SweepError> {
        chains.check_lengths(self, row)?;
        let ScanScratch { work, record } = scratch;
        if !work.suits(&self.model) {
            return Err(SweepError::Other("the scratch memory is another sampler's".into()));
        }
        record.clear();
        let role = if chains.follower.is_some() { Role::Leader { record } } else { Role::Alone };
        sweep::sweep(&self.model, chains.leader, &mut Driver { row, role }, work);
        if let Some(follower) = chains.follower {
            let role = Role::Follower { record, apart: chains.apart, spare: &mut || spare() };
            sweep::sweep(&self.model, follower, &mut Driver { row, role }, work);
        }
        Ok(())
    }

    fn parameters(&self, state: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        check_length("state", self.state_len(), state.len())?;
        check_length("output", self.parameter_count(), out.len())?;
        self.parameters.parameters(state, out);
        Ok(())
    }

    fn transform(&self, parameter: usize) -> Transform {
        self.parameters.transform(parameter)
    }
}
