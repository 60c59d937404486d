//! Eight climbs at once, from points scattered around a mode. They need only gradients, so each step is cheap.

use std::array::from_fn;

use cud_drivers::Stream;
use gibbs_models::LANES;
use inverse_cdf::normal;
use nalgebra::DVector;

use super::bench::Bench;
use crate::Error;
use crate::algebra::lane_of;
use crate::chain::{Frame, Point};

/// The sds of the starts grow evenly in the logarithm between these, in the frame's own sds.
const SPREADS: [f64; 2] = [2.0, 2000.0];
/// A start is drawn in while the log density has fallen this many times as far as a normal law's, as it has behind a wall.
const STEEPEST_FALL: f64 = 10.0;
const MOST_RETREATS: usize = 12;
const LEVEL_SLOPE: f64 = 0.2;
/// Of the sizes of the terms in a check of concavity.
const ROUNDING: f64 = 1e-6;
/// A difference of log densities that such a check overlooks.
const SLACK: f64 = 0.01;

/// The log density and its gradient at one position in the frame.
#[derive(Clone)]
pub(super) struct Foothold {
    pub(super) position: DVector<f64>,
    pub(super) level: f64,
    slope: DVector<f64>,
}

impl Foothold {
    fn at(
        bench: &mut Bench<'_>,
        frame: &Frame,
        positions: [DVector<f64>; LANES],
    ) -> Result<[Self; LANES], Error> {
        let point = bench.point(frame, |j, lane| positions[lane][j])?;
        let levels = Point(&point[..]).log_density();
        Ok(from_fn(|lane| Self {
            slope: lane_of(Point(&point[..]).gradient(), lane) - &positions[lane],
            position: positions[lane].clone(),
            level: levels[lane],
        }))
    }

    pub(super) fn at_centre(bench: &mut Bench<'_>, frame: &Frame) -> Result<Self, Error> {
        let [first, ..] = Self::at(bench, frame, from_fn(|_| DVector::zeros(frame.dimension())))?;
        Ok(first)
    }

    /// A climb along a narrow, bent ridge can stop short of that.
    pub(super) fn is_level(&self) -> bool {
        self.slope.norm() < LEVEL_SLOPE
    }

    /// Whether its tangent plane passes below `other`, as none of a concave function does.
    pub(super) fn undercuts(&self, other: &Self) -> bool {
        self.clearance(other) < -SLACK
    }

    /// Whether it is far from the `peak`, and yet on another one of about that height.
    pub(super) fn rivals(&self, peak: &Self) -> bool {
        self.position.norm() > SPREADS[0] && self.clearance(peak) < SLACK
    }

    /// How far its tangent plane may pass above `other`, given the rounding.
    fn clearance(&self, other: &Self) -> f64 {
        let rise = self.slope.dot(&other.position) - self.slope.dot(&self.position);
        let gap = other.level - self.level;
        rise - gap + ROUNDING * (rise.abs() + gap.abs())
    }
}

pub(super) struct Climbers {
    pub(super) footholds: [Foothold; LANES],
    /// Each next step, as a multiple of the gradient.
    strides: [f64; LANES],
}

impl Climbers {
    /// The starts come in opposite pairs. Each of the `batches` has near and far ones. `peak` is the log density at the centre.
    pub(super) fn scattered(
        bench: &mut Bench<'_>,
        frame: &Frame,
        peak: f64,
        [batch, batches]: [usize; 2],
        stream: &mut Stream,
    ) -> Result<Self, Error> {
        let pairs: [DVector<f64>; LANES / 2] = from_fn(|pair| {
            let share =
                ((pair * batches + batch) as f64 + stream.uniform()) / (batches * LANES / 2) as f64;
            let spread = SPREADS[0] * (SPREADS[1] / SPREADS[0]).powf(share);
            let size = frame.dimension();
            let direction = DVector::from_fn(size, |_, _| normal::quantile(stream.uniform()));
            spread * (size as f64).sqrt() * direction.normalize()
        });
        let starts = from_fn(|lane| [1.0, -1.0][lane % 2] * &pairs[lane / 2]);
        let mut footholds = Foothold::at(bench, frame, starts)?;
        let is_sound =
            |it: &Foothold| peak - it.level < 0.5 * STEEPEST_FALL * it.position.norm_squared();
        for _ in 0..MOST_RETREATS {
            if footholds.iter().all(is_sound) {
                break;
            }
            let nearer =
                footholds.each_ref().map(|it| if is_sound(it) { 1.0 } else { 0.25 } * &it.position);
            footholds = Foothold::at(bench, frame, nearer)?;
        }
        Ok(Self { footholds, strides: [1.0; LANES] })
    }

    /// One step of the method of Barzilai and Borwein (1988), which is undone where it falls. Returns the points that it tried.
    pub(super) fn step(
        &mut self,
        bench: &mut Bench<'_>,
        frame: &Frame,
    ) -> Result<[Foothold; LANES], Error> {
        let ahead = |lane: usize| {
            let Foothold { position, slope, .. } = &self.footholds[lane];
            position + self.strides[lane] * slope
        };
        let tried = Foothold::at(bench, frame, from_fn(ahead))?;
        for ((old, stride), new) in self.footholds.iter_mut().zip(&mut self.strides).zip(&tried) {
            if new.level > old.level {
                let step = &new.position - &old.position;
                let bend = step.dot(&(&old.slope - &new.slope)) / step.norm_squared();
                *stride = bend.max(0.1 / *stride).recip();
                *old = new.clone();
            } else {
                *stride *= 0.25;
            }
        }
        Ok(tried)
    }
}
