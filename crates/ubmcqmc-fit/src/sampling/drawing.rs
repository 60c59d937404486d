//! Independent draws from near the posterior. Each is the end of a chain of its own.

use cud_drivers::Stream;
use gibbs_models::{LANES, Lanes, Sampler};
use inverse_cdf::gamma;
use ubmcqmc_estimator::{
    Draws, Driver, Error as RunError, MeetingTimes, Pilot, Plan, Scheme, TestFunction,
};

use super::duration::{self, in_words};
use super::groups::EffectReader;
use super::{AnySampler, Session};

/// The purpose of the stream that seeds these runs. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"draw");
const MOST_DISTANCE: f64 = 0.01;
/// The bound is itself an estimate, so this is the confidence with which it is stated.
const CONFIDENCE: f64 = 0.99;
const PAIRS: u64 = 1000;
const FIRST_PAIRS: u64 = 64;
/// A block of draws has about so many values at most.
const BLOCK_VALUES: usize = 2_000_000;

/// Eight draws, one in each lane: the parameters, and then any group effects.
pub(crate) type Batch = Vec<Lanes>;

pub(crate) struct Drawer<'a> {
    base: &'a AnySampler,
    /// The same chain, if it needs further uniforms to draw the effects.
    with_effects: Option<AnySampler>,
    /// At which a chain ends.
    pub(crate) step: u64,
    pub(crate) distance_bound: f64,
    /// Of the draws that a user gets.
    pub(crate) own_seed: u64,
}

impl<'a> Drawer<'a> {
    /// Pairs may take `patience` steps to meet. It says how long `count` draws will take, if that is long.
    pub(crate) fn new(
        base: &'a AnySampler,
        seed: u64,
        patience: u64,
        count: u64,
        session: &Session<'_>,
    ) -> Result<Self, RunError> {
        let mut seeds = Stream::new(seed, 0, 0, PURPOSE);
        let mut pilot = |pairs: u64, lag: u64| {
            let pilot = Pilot::new(seeds.bits()).pairs(pairs).lag(lag).max_meeting_time(patience);
            session.runner.pilot(base, &pilot)
        };
        // The bound is tightest if nearly all pairs meet within one more lag.
        let lag = pilot(FIRST_PAIRS, 1)?.max().min(10_000);
        let seconds = duration::seconds(((count + 2 * PAIRS) * lag) as f64, base, session);
        if let Some(time) = seconds.filter(|&it| it > duration::LONG_SECONDS).map(in_words) {
            session.notes.note(format!("the draws will take about {time}"));
        }
        let times = pilot(PAIRS, lag)?;
        let step =
            (1..).find(|&step| distance_bound(&times, step) < MOST_DISTANCE).unwrap_or(times.max());
        Ok(Self {
            base,
            with_effects: base.with_effect_draws(),
            step,
            distance_bound: distance_bound(&times, step),
            own_seed: seeds.bits(),
        })
    }

    /// The one whose states give a [`Batch`].
    pub(crate) fn sampler(&self) -> &AnySampler {
        self.with_effects.as_ref().unwrap_or(self.base)
    }

    /// In multiply-adds.
    pub(crate) fn cost(&self) -> u64 {
        self.step * self.base.sweep_cost()
    }

    /// One draw after another, of the parameters alone.
    pub(crate) fn parameters(
        &self,
        count: usize,
        session: &Session<'_>,
    ) -> Result<Vec<f64>, RunError> {
        let ends = Ends { parameter_count: self.base.parameter_count(), effects: None };
        self.ends(self.base, &ends, count, self.own_seed, session)
    }

    /// Makes at least `count` draws with their effects, a block at a time. Memory never holds more than a block.
    pub(crate) fn blocks<'b>(
        &'b self,
        count: usize,
        mut seeds: Stream,
        session: &'b Session<'_>,
    ) -> impl Iterator<Item = Result<Vec<Batch>, RunError>> + 'b {
        let ends = Ends::of(self.sampler());
        let width = ends.output_count();
        let batches = count.div_ceil(LANES);
        let most = (BLOCK_VALUES / (LANES * width)).max(2);
        (0..batches).step_by(most).map(move |first| {
            let count = LANES * most.min(batches - first);
            let values = self.ends(self.sampler(), &ends, count, seeds.bits(), session)?;
            let batch = |draws: &[f64]| {
                (0..width).map(|j| std::array::from_fn(|lane| draws[lane * width + j])).collect()
            };
            Ok(values.chunks(LANES * width).map(batch).collect())
        })
    }

    fn ends(
        &self,
        sampler: &AnySampler,
        ends: &Ends,
        count: usize,
        seed: u64,
        session: &Session<'_>,
    ) -> Result<Vec<f64>, RunError> {
        let plan = Plan::builder()
            .scheme(Scheme::Sequential)
            .driver(Driver::Iid)
            .points(1)
            .burn_in(self.step);
        let plan =
            plan.bias_correction(false).replicates(count.max(2) as u64).seed(seed).build()?;
        let found = session.runner.estimate(sampler, ends, &plan)?;
        Ok(found.replicates()[..count].iter().flat_map(|end| end.values()).collect())
    }
}

/// Reads a [`Batch`] from a state.
pub(crate) struct Ends {
    parameter_count: usize,
    effects: Option<EffectReader>,
}

impl Ends {
    pub(crate) fn of(sampler: &AnySampler) -> Self {
        Self { parameter_count: sampler.parameter_count(), effects: sampler.effects() }
    }

    /// `batch` begins with the state's parameters already.
    pub(crate) fn fill_in(&self, state: &[Lanes], batch: &mut [Lanes]) {
        let Some(reader) = &self.effects else { return };
        let out = &mut batch[self.parameter_count..];
        match reader.draws(state) {
            Ok(draws) => out.iter_mut().zip(draws).for_each(|(out, [draw, _])| *out = draw),
            Err(_) => out.fill([f64::NAN; LANES]),
        }
    }
}

impl TestFunction for Ends {
    fn output_count(&self) -> usize {
        self.parameter_count + self.effects.as_ref().map_or(0, EffectReader::effect_count)
    }

    fn evaluate(&self, draws: &Draws<'_>, out: &mut [Lanes]) {
        out[..self.parameter_count].copy_from_slice(draws.parameters());
        self.fill_in(draws.state(), out);
    }
}

/// The estimate counts rare pairs, so its upper confidence limit is that of a Poisson count. It is rounded up
/// to four decimals.
fn distance_bound(times: &MeetingTimes, step: u64) -> f64 {
    let pairs = times.pairs() as f64;
    (1e4 * gamma::quantile(times.distance_bound(step) * pairs + 1.0, CONFIDENCE) / pairs).ceil()
        / 1e4
}
