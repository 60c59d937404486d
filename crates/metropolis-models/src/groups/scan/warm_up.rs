//! Finds a scan's tuning, from eight trial chains. It depends on no seed.

use std::f64::consts::FRAC_PI_2;

use cud_drivers::Stream;
use gibbs_models::{LANES, Lanes, ModelError};

use super::driver::{Driver, Role};
use super::model::{Model, Parts};
use super::spread_move::SpreadLaw;
use super::sweep::{Work, row_len, sweep};
use super::tuning::ScanTuning;
use super::turn::Turn;
use crate::algebra::{ONE, mean, zeros};
use crate::arena::Arena;
use crate::groups::covariance::Covariance;
use crate::groups::parabolas::LONGEST_STEP;
use crate::groups::parameters::Order;
use crate::tuning::{has_trough, laplace};
use crate::vectors::dot;

/// The purpose of its stream. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"scan");

pub(super) const LOST: ModelError =
    ModelError::InvalidStart("the trial chains of the scan lost their way");

struct Settings {
    /// Of the search for the mode.
    most_rounds: usize,
    /// That has ended once no coordinate of a term moves by more than this many sds.
    settled: f64,
    /// Of each round of true sweeps.
    sweeps: [usize; 3],
    /// Outside these chances, a Hamiltonian move gets other steps.
    hamiltonian_chances: [f64; 2],
    most_steps: usize,
    /// The turn of z is sized for about this chance.
    coefficient_chance: f64,
    /// Over the root of the levels. A smaller turn would not be what is refused.
    least_angle: f64,
    least_predictor_sd: f64,
}

const SETTINGS: Settings = Settings {
    most_rounds: 60,
    settled: 1.0,
    sweeps: [6, 10, 24],
    hamiltonian_chances: [0.9, 0.98],
    most_steps: 16,
    coefficient_chance: 0.85,
    least_angle: 1.5,
    least_predictor_sd: 1e-4,
};

struct Trial {
    model: Model,
    state: Vec<Lanes>,
    stream: Stream,
    work: Work,
}

pub(super) fn warm_up(parts: Parts, tuning: ScanTuning) -> Result<Model, ModelError> {
    let mut trial = tuned(parts, tuning).ok_or(LOST)?;
    trial.two_modes().map_or(Ok(trial.model), |parameter| Err(ModelError::TwoModes { parameter }))
}

/// None if the trials lose their way.
fn tuned(parts: Parts, tuning: ScanTuning) -> Option<Trial> {
    let model = Model::new(parts, tuning)?;
    let mut state = zeros(model.state_len());
    model.start(&mut state);
    let mut trial =
        Trial { work: Work::new(&model), model, state, stream: Stream::new(0, 0, 0, PURPOSE) };
    for round in 0..SETTINGS.most_rounds {
        let (tuning, is_settled) = trial.climb()?;
        trial.model = Model::new(trial.model.parts, tuning)?;
        if is_settled && round > 0 {
            break;
        }
    }
    let tuning = trial.with_ramps();
    trial.model = Model::new(trial.model.parts, tuning)?;
    trial.model.start(&mut trial.state);
    for sweeps in SETTINGS.sweeps {
        let tuning = trial.explore(sweeps);
        trial.model = Model::new(trial.model.parts, tuning)?;
    }
    Some(trial).filter(|it| it.model.tuning.to_numbers().iter().all(|it| it.is_finite()))
}

impl Trial {
    fn row(&mut self) -> Vec<Lanes> {
        let mut row = zeros(row_len(&self.model));
        self.stream.fill(row.as_flattened_mut());
        row
    }

    /// Draws the effects from the parabolas, and moves all else to its mode given them. Also tells whether little has moved.
    fn climb(&mut self) -> Option<(ScanTuning, bool)> {
        let row = self.row();
        let Self { model, state, work, .. } = self;
        let driver = &mut Driver { row: &row, role: Role::Alone };
        let mut tuning = model.tuning.clone();
        let mut is_settled = true;
        for (index, (term, own)) in model.terms.iter().zip(&mut tuning.terms).enumerate() {
            let mut arena = Arena::within(&mut work.memory, model.work_len());
            let turn = Turn::new(model, index, state, &mut arena);
            turn.draw_roughly(state, driver, arena.lend());
            let mode =
                laplace(&turn.guided(state, &mut arena.lend()).pooled(), &own.centre).ok()?;
            own.sds = mode.root.row_iter().map(|row| row.norm()).collect();
            for ((centre, found), sd) in own.centre.iter_mut().zip(&mode.centre).zip(&own.sds) {
                is_settled &= (found - *centre).abs() < SETTINGS.settled * sd;
                *centre = *found;
            }
            let factored = turn.factor(&state[term.coordinates.clone()], &mut arena);
            if index + 1 == model.terms.len()
                && let Some(law) = SpreadLaw::new(&turn, &factored, state, arena.lend())
            {
                let coordinate = model.parts.regression.columns;
                let end;
                (end, tuning.spread_proposal) = law.climb(state[coordinate][0], state, arena);
                is_settled &= (end - state[coordinate][0]).abs()
                    < SETTINGS.settled * tuning.spread_proposal[1];
                state[coordinate] = [end; _];
            }
            let coordinates = &mut state[term.coordinates.clone()];
            coordinates.iter_mut().zip(&own.centre).for_each(|(out, &it)| *out = [it; _]);
            own.covariance =
                covariance_at(&model.parts.structures[index].covariances[0], coordinates);
        }
        let means = Vec::from_iter(state.iter().map(|&it| mean(it)));
        let share = self.safe_share(&means);
        self.approach(&mut tuning, &means, share);
        Some((tuning, is_settled && share == 1.0))
    }

    /// The sd of a far slope, if its term's guide has two modes. A scan does not cross between them.
    fn two_modes(&mut self) -> Option<usize> {
        let Self { model, state, work, .. } = self;
        let order = Order::new(&model.parts.regression);
        (0..model.terms.len()).find_map(|index| {
            let covariance = &model.parts.structures[index].covariances[0];
            let far = covariance.scales.far_slope?;
            let mut arena = Arena::within(&mut work.memory, model.work_len());
            let turn = Turn::new(model, index, state, &mut arena);
            let mut arena = arena.lend();
            let guide = turn.guided(state, &mut arena).pooled();
            let pieces = covariance.pieces(&guide, &model.tuning.terms[index].centre, 0);
            let coordinate = model.terms[index].coordinates.start + far.column;
            has_trough(&pieces).then_some(coordinate + order.linear - order.own)
        })
    }

    /// Moves the tuning's origin and effects a `share` of the way to those of the state `means`.
    fn approach(&self, tuning: &mut ScanTuning, means: &[f64], share: f64) {
        let step = |values: &mut [f64], targets: &[f64]| {
            values.iter_mut().zip(targets).for_each(|(it, target)| *it += share * (target - *it));
        };
        step(&mut tuning.origin, means);
        for (own, term) in tuning.terms.iter_mut().zip(&self.model.terms) {
            step(&mut own.effects, &means[term.effects.clone()]);
        }
    }

    /// A Newton step on an exponential overshoots, so the parabolas follow only so much of it.
    fn safe_share(&self, means: &[f64]) -> f64 {
        let Model { parts, tuning, .. } = &self.model;
        if self.model.is_linear() {
            return 1.0;
        }
        let mut moved = tuning.clone();
        self.approach(&mut moved, means, 1.0);
        let steps = parts
            .central_predictors(&moved)
            .into_iter()
            .zip(parts.central_predictors(tuning))
            .map(|(a, b)| (a - b).abs() / LONGEST_STEP);
        let mut share = steps.fold(1.0, f64::max).recip();
        // Cut points must stay in order.
        for _ in 0..SETTINGS.most_rounds {
            let point = tuning
                .origin
                .iter()
                .zip(means)
                .map(|(from, to)| [from + 1.1 * share * (to - from); LANES]);
            let work = &mut Vec::new();
            let arena = Arena::within(work, parts.regression.work_len());
            if parts.regression.level_between(&Vec::from_iter(point), arena, |_, _| {}, |_, _| {})
                [0]
            .is_finite()
            {
                break;
            }
            share *= 0.5;
        }
        share
    }

    /// Takes the sds off their logarithmic scales.
    fn with_ramps(&self) -> ScanTuning {
        let mut tuning = self.model.tuning.clone();
        for (own, structure) in tuning.terms.iter_mut().zip(&self.model.parts.structures) {
            let mut covariance = structure.covariances[0].clone();
            covariance.set_ramps(&mut own.centre, &own.sds);
            for ((sd, centre), scale) in
                own.sds.iter_mut().zip(&own.centre).zip(&covariance.scales.sds)
            {
                let [value, slope] = scale.at(*centre);
                *sd *= value / slope;
            }
            own.scales = covariance.scales;
        }
        tuning
    }

    /// The tuning that so many sweeps suggest.
    fn explore(&mut self, sweeps: usize) -> ScanTuning {
        let mut tuning = self.model.tuning.clone();
        let mut before = zeros(self.state.len());
        self.model.start(&mut before);
        let mut moments = vec![[0.0; 2]; self.state.len()];
        let mut chances = vec![[0.0; 2]; tuning.terms.len()];
        tuning.terms.iter_mut().for_each(|it| it.covariance.fill(0.0));
        let weight = (sweeps as f64).recip();
        for _ in 0..sweeps {
            let row = self.row();
            let Self { model, state, work, .. } = self;
            sweep(model, state, &mut Driver { row: &row, role: Role::Alone }, work);
            for ((sums, lanes), centre) in moments.iter_mut().zip(&*state).zip(&before) {
                let gaps = lanes.map(|it| it - centre[0]);
                *sums = [
                    sums[0] + weight * mean(gaps),
                    sums[1] + weight * mean(gaps.map(|it| it * it)),
                ];
            }
            for (index, own) in tuning.terms.iter_mut().enumerate() {
                let found = covariance_at(
                    &model.parts.structures[index].covariances[0],
                    &state[model.terms[index].coordinates.clone()],
                );
                own.covariance.iter_mut().zip(found).for_each(|(sum, it)| *sum += weight * it);
                chances[index][0] += weight * mean(work.chances[index].hamiltonian);
                chances[index][1] += weight * mean(work.chances[index].coefficients);
            }
        }
        let means =
            Vec::from_iter(moments.iter().zip(&before).map(|(sums, centre)| centre[0] + sums[0]));
        let variance = |at: usize| (moments[at][1] - moments[at][0].powi(2)).max(0.0);
        self.approach(&mut tuning, &means, 1.0);
        let regression = &self.model.parts.regression;
        if regression.spread_prior.is_some() {
            let sd = variance(regression.columns).sqrt().max(tuning.spread_proposal[1]);
            tuning.spread_proposal = [means[regression.columns], sd];
        }
        for (index, (own, [of_guide, of_turn])) in tuning.terms.iter_mut().zip(chances).enumerate()
        {
            let term = &self.model.terms[index];
            own.centre = means[term.coordinates.clone()].to_vec();
            for (sd, at) in own.sds.iter_mut().zip(term.coordinates.clone()) {
                *sd = variance(at).sqrt().max(0.5 * *sd);
            }
            let [low, high] = SETTINGS.hamiltonian_chances;
            own.steps = match of_guide {
                _ if of_guide < low => (own.steps + own.steps.div_ceil(3)).min(SETTINGS.most_steps),
                _ if of_guide > high => (own.steps - 1).max(2),
                _ => own.steps,
            };
            // Refusals grow in proportion to a small angle.
            let factor = (1.0 - SETTINGS.coefficient_chance) / (1.0 - of_turn);
            let levels = self.model.parts.structures[index].incidence.spans[0].levels;
            let least = SETTINGS.least_angle / (levels as f64).sqrt();
            own.angle = (own.angle * factor.clamp(0.5, 2.0)).max(least).min(FRAC_PI_2);
        }
        tuning.predictor_sd = self.predictor_sd().clamp(SETTINGS.least_predictor_sd, 1.0);
        tuning
    }

    /// Across the lanes, as a root mean square over the rows.
    fn predictor_sd(&self) -> f64 {
        let rows = self
            .model
            .parts
            .predictors(&self.state, |index| &self.state[self.model.terms[index].effects.clone()]);
        let variance = |lanes: &Lanes| {
            let centre = mean(*lanes);
            lanes.iter().map(|it| (it - centre).powi(2)).sum::<f64>() / (LANES - 1) as f64
        };
        (rows.iter().map(variance).sum::<f64>() / rows.len() as f64).sqrt()
    }
}

/// Of one level's effects, as a mean over the lanes.
pub(super) fn covariance_at(covariance: &Covariance, coordinates: &[Lanes]) -> Vec<f64> {
    let mut values = zeros(covariance.shape_len());
    covariance.evaluate_root(coordinates, ONE, &mut values);
    let rows = || covariance.shape(&values).root.chunks(covariance.width());
    rows().flat_map(|a| rows().map(move |b| mean(dot(a, b)))).collect()
}
