//! What a point set leaves of the error, measured cheaply.
//!
//! An ensemble replicate has about the variance of the mean of M sequential ones with the same
//! points. So a few uncorrected sequential chains measure it, for a small share of the ensemble's
//! cost. Their bias does not matter, since only their spread is used.

use cud_drivers::Stream;
use gibbs_models::Sampler;

use super::Size;
use crate::block::purpose;
use crate::{Driver, Error, MeetingTimes, Moments, Plan, PlanBuilder, Runner, Scheme};

pub(super) const REPLICATES: u64 = 32;
const FIRST_POINTS: u64 = 256;
/// A chain must be this many meeting times long for its average to show its autocorrelation.
const LEAST_MEETING_TIMES: f64 = 4.0;
/// Multiply-adds: a few seconds. A larger point set is judged by the largest that this affords.
const MOST_COST: f64 = 1e11;
/// θ is guessed to fall as N to this power. It is hopeful, so that a promising size gets measured.
const GUESSED_GAIN: f64 = 0.4;
/// The same where it cannot be measured, and so is cautious.
const ASSUMED_GAIN: f64 = 0.1;

pub(super) struct Probes<'a, S> {
    runner: &'a Runner<'a>,
    sampler: &'a S,
    seed: u64,
    burn_in: u64,
    least_points: u64,
    first_points: u64,
    most_points: u64,
    /// θ: N times the variance of a replicate's worst mean, in posterior variances.
    measured: Vec<(Size, f64)>,
}

impl<'a, S: Sampler> Probes<'a, S> {
    /// Makes the first probe, and returns its moments too.
    pub(super) fn start(
        runner: &'a Runner<'a>,
        sampler: &'a S,
        choices: &PlanBuilder,
        times: &MeetingTimes,
    ) -> Result<(Self, Moments), Error> {
        let least_points = (LEAST_MEETING_TIMES * times.mean()) as u64;
        let first_points = least_points.next_power_of_two().max(FIRST_POINTS);
        let affordable = MOST_COST / (REPLICATES as f64 * sampler.sweep_cost().max(1) as f64);
        let mut probes = Self {
            runner,
            sampler,
            seed: choices.seed,
            burn_in: times.quantile(0.99),
            least_points,
            first_points,
            most_points: 1 << (affordable as u64).max(first_points).ilog2(),
            measured: Vec::new(),
        };
        let first = probes
            .measure(Size { driver: choices.driver_for(first_points), points: first_points })?;
        Ok((probes, first))
    }

    pub(super) fn measure(&mut self, size: Size) -> Result<Moments, Error> {
        let size = self.stand_in(size);
        let plan = Plan::builder()
            .scheme(Scheme::Sequential)
            .driver(size.driver)
            .points(size.points)
            .replicates(REPLICATES)
            .burn_in(self.burn_in)
            .bias_correction(false)
            .seed(
                Stream::new(self.seed, self.measured.len() as u64, 0, purpose::PROBE_SEED).bits(),
            );
        let moments = self.runner.moments(self.sampler, &plan.build()?)?;
        self.measured
            .push((size, (size.points * REPLICATES) as f64 * moments.relative_error().powi(2)));
        Ok(moments)
    }

    /// θ, or a guess at it if it is not measured yet.
    pub(super) fn variance(&self, size: Size) -> f64 {
        let probe = self.stand_in(size);
        let doublings = |other: Size| (probe.points as f64 / other.points as f64).log2();
        let remoteness = |other: Size| {
            doublings(other).abs() + if other.driver == probe.driver { 0.0 } else { 64.0 }
        };
        let nearest =
            self.measured.iter().min_by(|a, b| remoteness(a.0).total_cmp(&remoteness(b.0)));
        let guess = nearest.map_or(1.0, |&(other, variance)| {
            let gain = if probe.driver == Driver::Iid { 0.0 } else { GUESSED_GAIN };
            variance * handicap(probe.driver) / handicap(other.driver)
                * (-gain * doublings(other)).exp2()
        });
        let gain = if probe.driver == Driver::Iid { 0.0 } else { ASSUMED_GAIN };
        guess * (probe.points as f64 / size.points as f64).powf(gain)
    }

    /// 0 once it is measured.
    pub(super) fn sweeps_to_measure(&self, size: Size) -> f64 {
        let probe = self.stand_in(size);
        let is_measured = self.measured.iter().any(|&(other, _)| other == probe);
        if is_measured { 0.0 } else { self.sweeps_of(probe) as f64 }
    }

    pub(super) fn sweeps(&self) -> u64 {
        self.measured.iter().map(|&(size, _)| self.sweeps_of(size)).sum()
    }

    fn sweeps_of(&self, probe: Size) -> u64 {
        REPLICATES * (self.burn_in + probe.points - 1)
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

/// A hopeful guess at a driver's θ over Harase's.
fn handicap(driver: Driver) -> f64 {
    match driver {
        Driver::Harase => 1.0,
        Driver::Liao => 1.5,
        _ => 5.0,
    }
}
