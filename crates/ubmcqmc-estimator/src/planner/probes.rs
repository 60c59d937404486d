//! What a point set leaves of the error, measured cheaply.
//!
//! An ensemble replicate has about the variance of the mean of M sequential ones with the same
//! points. So a few uncorrected sequential chains measure it, for a small share of the ensemble's
//! cost. Their bias does not matter, since only their spread is used.

use cud_drivers::Stream;
use gibbs_models::Sampler;
use inverse_cdf::normal;

use super::effort::Effort;
use super::size::Size;
use crate::engine::collector::Run;
use crate::engine::executor::Executor;
use crate::engine::streams;
use crate::summary::{Averaging, Summarizer};
use crate::{Driver, Error, MeetingTimes, Moments, Plan, PlanBuilder, Scheme, Tolerance};

const REPLICATES: u64 = 32;
const MOST_REPLICATES: u64 = 1024;
/// A probe that overstates the noise must not make the next one huge, so it grows by at most this factor at once.
const MOST_GROWTH: u64 = 4;
const FIRST_POINTS: u64 = 256;
/// A probe has too few states to judge a quantile farther out than this.
const LEAST_TAIL: f64 = 0.025;
/// If a tuned sampler has no joint scores, a quantile counts as at most this many times as noisy as a normal law's. One that falls in a long flat
/// tail would otherwise take a hundred times the states that the means do.
const MOST_QUANTILE_NOISE: f64 = 10.0;
/// A chain must be this many meeting times long for its average to show its autocorrelation.
const LEAST_MEETING_TIMES: f64 = 4.0;
/// Multiply-adds: a few seconds. A larger point set is judged by the largest that this affords.
const MOST_COST: f64 = 1e11;
/// θ is guessed to fall as N to this power. It is hopeful, so that a promising size gets measured.
const GUESSED_GAIN: f64 = 0.4;
/// The same for quantiles, and for what control variates leave: neither is near linear in the inputs.
const GUESSED_ROUGH_GAIN: f64 = 0.2;
/// The same where it cannot be measured, and so is cautious.
const ASSUMED_GAIN: f64 = 0.1;

/// θ: N times the variance of a replicate, in posterior variances.
#[derive(Debug, Clone, Copy)]
pub(super) struct Noise {
    /// Of the worst mean.
    pub(super) mean: f64,
    /// Of the worst quantile that is wanted.
    pub(super) quantile: f64,
    /// That measured it.
    pub(super) replicates: u64,
}

pub(super) struct Probes<'a, S> {
    executor: &'a Executor<'a>,
    sampler: &'a S,
    summarizer: Summarizer<'a>,
    tail: Option<f64>,
    seed: u64,
    burn_in: u64,
    least_points: u64,
    first_points: u64,
    most_points: u64,
    /// Under each averaging.
    measured: Vec<(Size, Vec<Noise>)>,
    /// If the sampler is, probes grow step by step.
    is_tuned: bool,
    /// Of all probes so far.
    count: u64,
    sweeps: u64,
}

impl<'a, S: Sampler> Probes<'a, S> {
    /// Makes the first probe. Also returns the most posterior sds that a standardized unit is.
    pub(super) fn start(
        executor: &'a Executor<'a>,
        sampler: &'a S,
        summarizer: Summarizer<'a>,
        tolerance: Tolerance,
        choices: &PlanBuilder,
        times: &MeetingTimes,
        effort: Effort,
    ) -> Result<(Self, f64), Error> {
        let is_controlled = summarizer.averagings.contains(&Averaging::Controlled);
        let is_tuned = effort.probed_share > 0.0;
        let least_points = (LEAST_MEETING_TIMES * times.mean()) as u64;
        let first_points = least_points.next_power_of_two().max(if is_controlled || is_tuned {
            effort.first_controlled_points
        } else {
            FIRST_POINTS
        });
        let affordable = MOST_COST / (REPLICATES as f64 * sampler.sweep_cost().max(1) as f64);
        let mut probes = Self {
            executor,
            sampler,
            summarizer,
            tail: tolerance.tail(),
            seed: choices.seed,
            burn_in: times.quantile(0.99),
            least_points,
            first_points,
            most_points: 1 << (affordable as u64).max(first_points).max(FIRST_POINTS).ilog2(),
            measured: Vec::new(),
            is_tuned,
            count: 0,
            sweeps: 0,
        };
        let driver =
            if is_controlled || is_tuned { Driver::Iid } else { choices.driver_for(first_points) };
        let first = probes.measure(Size { driver, points: first_points })?;
        let unit = probes.summarizer.scaling.largest_unit(first.sds());
        Ok((probes, unit))
    }

    /// Returns the moments under the first averaging.
    pub(super) fn measure(&mut self, size: Size) -> Result<Moments, Error> {
        let mut probe = self.stand_in(size);
        if self.is_tuned && probe.driver != Driver::Iid {
            let largest = self.measured.iter().map(|it| it.0.points).fold(FIRST_POINTS, u64::max);
            probe.points = probe.points.min(MOST_GROWTH * largest);
        }
        self.probe(probe, REPLICATES)
    }

    /// Replaces the probe of a measured `size` by a larger one, if all probes then stay within so many `sweeps`. Tells whether it did.
    pub(super) fn enlarge(&mut self, size: Size, sweeps: f64) -> Result<bool, Error> {
        let probe = self.stand_in(size);
        let present = self.noise(size, 0).replicates;
        let affordable = (sweeps as u64).saturating_sub(self.sweeps) / self.sweeps_of(probe, 1);
        let replicates =
            affordable.min(MOST_GROWTH * present).min(MOST_REPLICATES) / REPLICATES * REPLICATES;
        if replicates < 2 * present {
            return Ok(false);
        }
        self.probe(probe, replicates).map(|_| true)
    }

    fn probe(&mut self, size: Size, replicates: u64) -> Result<Moments, Error> {
        let seed = Stream::new(self.seed, self.count, 0, streams::PROBE_SEED).bits();
        self.count += 1;
        self.sweeps += self.sweeps_of(size, replicates);
        let plan = Plan::builder()
            .scheme(Scheme::Sequential)
            .driver(size.driver)
            .points(size.points)
            .replicates(replicates)
            .burn_in(self.burn_in)
            .bias_correction(false)
            .seed(seed)
            .build()?;
        let run = self.executor.run(self.sampler, &self.summarizer, &plan)?;
        let first = self.summarizer.moments(&run, 0)?;
        // Control variates can be so bad that a variance comes out negative, which rules them out.
        let useless = Noise { mean: f64::INFINITY, quantile: f64::INFINITY, replicates };
        let noises = (0..self.summarizer.averagings.len())
            .map(|index| self.noise_of(&run, index, &plan, &first).unwrap_or(useless));
        let noises = noises.collect();
        self.measured.retain(|(other, _)| *other != size);
        self.measured.push((size, noises));
        Ok(first)
    }

    /// Both averagings are judged in the sds of `first`, so that neither gains by overstating them.
    fn noise_of(
        &self,
        run: &Run,
        index: usize,
        plan: &Plan,
        first: &Moments,
    ) -> Result<Noise, Error> {
        let (moments, states) =
            (self.summarizer.moments(run, index)?, (plan.points() * plan.replicates()) as f64);
        let worst = |errors: &mut dyn Iterator<Item = f64>| {
            let varying = errors.zip(first.sds()).filter(|(_, sd)| sd.value() > 0.0);
            states * varying.map(|(error, sd)| error / sd.value()).fold(0.0, f64::max).powi(2)
        };
        let quantile = self.tail.map_or(0.0, |tail| {
            let judged = tail.max(LEAST_TAIL);
            let marginals = self.summarizer.marginals(run, index, &moments, plan);
            let mut errors = marginals.iter().map(|marginal| {
                [judged, 0.5, 1.0 - judged]
                    .map(|at| marginal.quantile_noise(at))
                    .into_iter()
                    .fold(0.0, f64::max)
            });
            let scaling = self.summarizer.scaling;
            let is_capped = self.is_tuned
                && (scaling.correlations.is_empty() || scaling.marginal_scores.is_some());
            let most = if is_capped {
                MOST_QUANTILE_NOISE * normal_quantile_variance(judged)
            } else {
                f64::INFINITY
            };
            worst(&mut errors).min(most) * normal_quantile_variance(tail)
                / normal_quantile_variance(judged)
        });
        Ok(Noise {
            mean: worst(&mut moments.means().iter().map(|it| it.standard_error())),
            quantile,
            replicates: plan.replicates(),
        })
    }

    /// Under the averaging at `index`. It is a guess if the size is not measured yet.
    pub(super) fn noise(&self, size: Size, index: usize) -> Noise {
        let probe = self.stand_in(size);
        let doublings = |other: Size| (probe.points as f64 / other.points as f64).log2();
        let remoteness = |other: Size| {
            let unlike = if other.driver == Driver::Iid { 128.0 } else { 64.0 };
            doublings(other).abs() + if other.driver == probe.driver { 0.0 } else { unlike }
        };
        let is_iid = probe.driver == Driver::Iid;
        let nearest =
            self.measured.iter().min_by(|a, b| remoteness(a.0).total_cmp(&remoteness(b.0)));
        let Some((other, noises)) = nearest else {
            return Noise { mean: 1.0, quantile: 1.0, replicates: REPLICATES };
        };
        let guess = |noise: f64, gain: f64| {
            let [gain, beyond] = if is_iid { [0.0; 2] } else { [gain, ASSUMED_GAIN] };
            noise * handicap(probe.driver) / handicap(other.driver)
                * (-gain * doublings(*other)).exp2()
                * (probe.points as f64 / size.points as f64).powf(beyond)
        };
        let is_plain = self.summarizer.averagings[index] == Averaging::Plain;
        Noise {
            mean: guess(
                noises[index].mean,
                if is_plain { GUESSED_GAIN } else { GUESSED_ROUGH_GAIN },
            ),
            quantile: guess(noises[index].quantile, GUESSED_ROUGH_GAIN),
            replicates: if *other == probe { noises[index].replicates } else { REPLICATES },
        }
    }

    /// 0 once it is measured.
    pub(super) fn sweeps_to_measure(&self, size: Size) -> f64 {
        let probe = self.stand_in(size);
        let is_measured = self.measured.iter().any(|&(other, _)| other == probe);
        if is_measured { 0.0 } else { self.sweeps_of(probe, REPLICATES) as f64 }
    }

    pub(super) fn sweeps(&self) -> u64 {
        self.sweeps
    }

    fn sweeps_of(&self, probe: Size, replicates: u64) -> u64 {
        replicates * (self.burn_in + probe.points - 1)
    }

    /// The probe that speaks for `size`. Points too few to probe are credited with no gain over IID.
    fn stand_in(&self, size: Size) -> Size {
        if size.driver == Driver::Iid || size.points < self.least_points {
            Size { driver: Driver::Iid, points: self.first_points }
        } else {
            Size { points: size.points.min(self.most_points), ..size }
        }
    }
}

/// The variance of a normal sample's quantile, times its size.
fn normal_quantile_variance(probability: f64) -> f64 {
    probability
        * (1.0 - probability)
        * (-2.0 * normal::log_density(normal::quantile(probability))).exp()
}

/// A hopeful guess at a driver's θ over Harase's.
fn handicap(driver: Driver) -> f64 {
    match driver {
        Driver::Harase | Driver::HaraseAsDuHe => 1.0,
        Driver::Liao => 1.5,
        _ => 5.0,
    }
}
