//! What control variates aim at if the parameters are a [`Curve`] of the coordinates.
//!
//! Each parameter then has a stand-in, which is its own coordinate or else is linear in z. The terms are those of the stand-in,
//! and their weights are fitted to the parameter itself.

use std::array::from_fn;
use std::sync::Arc;

use gibbs_models::{LANES, Lanes, Transform};
use nalgebra::{DMatrix, DVector};

use crate::algebra::{Matrix, ONE, ZERO, add, scaled, subtract, times, zeros};
use crate::chain::{Frame, Point};
use crate::reporting::{Curve, Reading};

/// A smoothed parameter that varies less than this share of the parameter's own sd has no direction of its own.
const LEAST_VARIATION: f64 = 1e-6;

#[derive(Debug, Clone)]
pub(super) struct Curved {
    curve: Arc<dyn Curve>,
    frame: Frame,
    /// From the gradient of the log density in z to that in the curve's linear coordinates.
    to_slopes: Matrix,
    /// Of each parameter.
    units: Vec<Units>,
}

#[derive(Debug, Clone, Copy)]
struct Units {
    /// Its centre and its scale.
    working: [f64; 2],
    own: [f64; 2],
    /// Any coordinate of its own, and the sd that this has before its map.
    coordinate: Option<(usize, f64)>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct CurvedWork {
    lanes: Vec<Lanes>,
    readings: Vec<Reading>,
    aims: Vec<Aim>,
}

/// One standardized parameter at one point.
#[derive(Debug, Clone, Copy)]
pub(super) struct Aim {
    /// What has its expectation, and what has that of its square.
    pub(super) targets: [Lanes; 2],
    /// Its working value and the score of that, if it has one.
    pub(super) marginal: [Lanes; 2],
}

/// The parameters on their working scales, as linear functions of z.
pub(super) struct Linearized {
    pub(super) centre: DVector<f64>,
    pub(super) root: DMatrix<f64>,
    /// The same for their stand-ins, each up to a factor.
    pub(super) stand_ins: DMatrix<f64>,
}

impl Curved {
    /// It still needs its [units](Self::set_units).
    pub(super) fn new(curve: &Arc<dyn Curve>, frame: &Frame) -> Option<Self> {
        let inverse = frame.root.transpose().try_inverse()?;
        let to_slopes = Matrix::new(&inverse.rows(0, curve.linear_count()).into_owned());
        Some(Self { curve: curve.clone(), frame: frame.clone(), to_slopes, units: Vec::new() })
    }

    /// From each parameter's working centre and scale, and the sd of its stand-in.
    pub(super) fn set_units(
        &mut self,
        transforms: &[Transform],
        [centres, scales, sds]: [&[f64]; 3],
    ) {
        let units = |j: usize| {
            let [value, slope] = transforms[j].at(centres[j]);
            Units {
                working: [centres[j], scales[j]],
                own: [value, slope * scales[j]],
                coordinate: self.curve.coordinate(j).map(|it| (it, sds[j])),
            }
        };
        self.units = (0..transforms.len()).map(units).collect();
    }

    pub(super) fn has_score(&self, parameter: usize) -> bool {
        parameter < self.curve.linear_count() || self.curve.coordinate(parameter).is_some()
    }

    pub(super) fn cost(&self) -> u64 {
        self.curve.cost() + 2 * self.frame.dimension().pow(2) as u64
    }

    /// By differences of one sd either way, under a posterior that is standard normal in z.
    pub(super) fn linearized(&self, transforms: &[Transform]) -> Linearized {
        let size = transforms.len();
        let work = &mut CurvedWork::default();
        let mut at = |first: usize, step: f64| {
            let mut point = zeros(Point::len(size));
            for (j, lanes) in point[..size].iter_mut().enumerate() {
                *lanes = from_fn(|lane| step * f64::from(j == first + lane));
            }
            self.read(Point(&point), work);
            work.readings.clone()
        };
        let central = at(0, 0.0);
        let steps = Vec::from_iter((0..size).step_by(LANES).map(|it| [at(it, -1.0), at(it, 1.0)]));
        let differences = |read: fn(&Reading) -> Lanes| {
            DMatrix::from_fn(size, size, |j, k| {
                let [below, above] = steps[k / LANES]
                    .each_ref()
                    .map(|it| transforms[j].inverse(read(&it[j])[k % LANES]));
                0.5 * (above - below)
            })
        };
        let root = differences(|it| it.value);
        let mut stand_ins = differences(|it| it.smoothed);
        for (j, mut stand_in) in stand_ins.row_iter_mut().enumerate() {
            if let Some(coordinate) = self.curve.coordinate(j) {
                stand_in.copy_from(&self.frame.root.row(coordinate));
            } else if stand_in.amax() < LEAST_VARIATION * root.row(j).amax() {
                stand_in.copy_from(&root.row(j));
            }
        }
        let centre = DVector::from_fn(size, |j, _| transforms[j].inverse(central[j].value[0]));
        Linearized { centre, root, stand_ins }
    }

    /// It is given the standardized linear stand-ins and their `scores`, and takes those of mapped coordinates through their maps.
    pub(super) fn aims<'a>(
        &self,
        point: Point<&[Lanes]>,
        [stand_ins, scores]: [&mut [Lanes]; 2],
        work: &'a mut CurvedWork,
    ) -> &'a [Aim] {
        self.read(point, work);
        work.aims.clear();
        for (j, (reading, units)) in work.readings.iter().zip(&self.units).enumerate() {
            let [centre, scale] = units.own;
            let [value, smoothed] = [reading.value, reading.smoothed]
                .map(|it| scaled(subtract(it, [centre; _]), scale.recip()));
            let variance = scaled(reading.variance, scale.powi(-2));
            let marginal = match units.coordinate {
                Some((coordinate, sd)) => {
                    let [x, score] =
                        self.mapped(coordinate, sd, units.working, [stand_ins[j], scores[j]]);
                    (stand_ins[j], scores[j]) = (x, score);
                    [x, score]
                }
                None if self.has_score(j) => {
                    [value, from_fn(|lane| (smoothed[lane] - value[lane]) / variance[lane])]
                }
                None => [stand_ins[j], scores[j]],
            };
            work.aims
                .push(Aim { targets: [smoothed, add(times(value, smoothed), variance)], marginal });
        }
        &work.aims
    }

    /// A standardized `coordinate` and its score, from those before its map, where it has this `sd`.
    fn mapped(
        &self,
        coordinate: usize,
        sd: f64,
        [centre, scale]: [f64; 2],
        [x, score]: [Lanes; 2],
    ) -> [Lanes; 2] {
        let before = x.map(|it| self.frame.centre[coordinate] + sd * it);
        let map = coordinate.checked_sub(self.frame.first_mapped()).map(|it| &self.frame.maps[it]);
        let [value, slope, bend] = map.map_or([before, ONE, ZERO], |it| it.at(before));
        [
            value.map(|it| (it - centre) / scale),
            from_fn(|lane| (score[lane] / sd - bend[lane] / slope[lane]) * scale / slope[lane]),
        ]
    }

    fn read(&self, point: Point<&[Lanes]>, work: &mut CurvedWork) {
        let size = self.frame.dimension();
        work.lanes.resize(2 * size + self.curve.linear_count(), ZERO);
        work.readings.resize(size, Reading::default());
        let (coordinates, rest) = work.lanes.split_at_mut(size);
        let (in_z, slopes) = rest.split_at_mut(size);
        for (out, (r, z)) in in_z.iter_mut().zip(point.gradient().iter().zip(point.position())) {
            *out = subtract(*r, *z);
        }
        self.to_slopes.rows().multiply(in_z, slopes);
        self.frame.coordinates(&point.position()[..size], coordinates);
        self.curve.readings(coordinates, slopes, &mut work.readings);
    }
}
