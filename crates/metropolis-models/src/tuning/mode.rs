//! The normal approximation at the mode, by Newton's method on differences of the gradient.

use std::ops::ControlFlow;

use gibbs_models::{LANES, Lanes};
use inverse_cdf::normal;
use nalgebra::{DMatrix, DVector};

use super::bench::Bench;
use crate::algebra::lane_of;
use crate::chain::{Frame, Point};
use crate::{Error, LogDensity};

const MOST_STEPS: usize = 100;
/// In the sds of the frame in hand.
const DIFFERENCE: f64 = 1e-5;
/// The trial chains will move the centre anyway, so a step of this many sds ends the search.
const SMALL_STEP: f64 = 0.03;
/// The square of a wider spread would overflow.
const WIDEST: f64 = 1e150;

/// The normal law at the mode of the first coordinates, while any others stay at typical values. It depends on
/// no seed.
pub(crate) fn laplace(density: &dyn LogDensity, start: &[f64]) -> Result<Frame, Error> {
    let mut bench =
        Bench::new(density, density.dimension() - start.len(), 0, &|| ControlFlow::Continue(()));
    climb(&mut bench, DVector::from_column_slice(start), |_, _| ControlFlow::Continue(()))
}

/// Each step works in the frame that the last one found, so that no scale has to be known. `watch` sees the normal law at each
/// point of the way, and the log density there.
pub(super) fn climb(
    bench: &mut Bench<'_>,
    start: DVector<f64>,
    mut watch: impl FnMut(&Frame, f64) -> ControlFlow<()>,
) -> Result<Frame, Error> {
    let size = start.len();
    let mut frame = Frame::new(start, DMatrix::identity(size, size));
    for _ in 0..MOST_STEPS {
        let centre = bench.point(&frame, |_, _| 0.0)?;
        let (level, slope) = (
            Point(&centre[..]).log_density()[0],
            lane_of(&Point(&centre[..]).gradient()[..size], 0),
        );
        if !level.is_finite() {
            return Err(Error::NotFiniteAtStart);
        }
        let Some(root) = inverse_root(curvature(bench, &frame, &slope)?) else { break };
        let direction = root.tr_mul(&slope);
        let step = &root * &direction;
        let share = line_search(bench, &frame, &step, level)?;
        let was_near = root.diagonal().iter().all(|scale| (0.1..10.0).contains(scale));
        let next = frame.moved(&(share * step), &root);
        if watch(&Frame::new(frame.centre, next.root.clone()), level).is_break() {
            return Ok(next);
        }
        frame = next;
        if frame.root.amax() > WIDEST {
            return Err(Error::KeepsSpreading);
        } else if was_near && share * direction.norm() < SMALL_STEP {
            break;
        }
    }
    Ok(frame)
}

/// Minus the second derivatives of the log density at the centre.
fn curvature(
    bench: &mut Bench<'_>,
    frame: &Frame,
    slope: &DVector<f64>,
) -> Result<DMatrix<f64>, Error> {
    let size = slope.len();
    let mut curvature = DMatrix::identity(size, size);
    for first in (0..size).step_by(LANES) {
        let point = bench.point(frame, |j, lane| DIFFERENCE * f64::from(j == first + lane))?;
        for lane in 0..LANES.min(size - first) {
            let change =
                (lane_of(&Point(&point[..]).gradient()[..size], lane) - slope) / DIFFERENCE;
            curvature.column_mut(first + lane).axpy(-1.0, &change, 1.0);
        }
    }
    Ok(0.5 * (curvature.transpose() + curvature))
}

/// The same at any `position`.
pub(super) fn curvature_at(
    bench: &mut Bench<'_>,
    frame: &Frame,
    position: &DVector<f64>,
) -> Result<DMatrix<f64>, Error> {
    let frame = frame.moved(position, &DMatrix::identity(position.len(), position.len()));
    let slope = lane_of(Point(&bench.point(&frame, |_, _| 0.0)?[..]).gradient(), 0);
    curvature(bench, &frame, &slope)
}

/// A root of the inverse. A ridge is added as far as is needed to make the matrix positive.
fn inverse_root(curvature: DMatrix<f64>) -> Option<DMatrix<f64>> {
    let identity = DMatrix::identity(curvature.nrows(), curvature.ncols());
    // The least ridge keeps a flat direction from growing more than a thousandfold in one step.
    let mut ridges = std::iter::successors(Some(1e-6_f64), |ridge| Some(10.0 * ridge)).take(60);
    let cholesky = ridges.find_map(|ridge| (&curvature + ridge * &identity).cholesky())?;
    cholesky.l().tr_solve_lower_triangular(&identity).filter(|root| root.sum().is_finite())
}

/// The multiple of `step` that climbs highest, or 0. Each lane tries one.
fn line_search(
    bench: &mut Bench<'_>,
    frame: &Frame,
    step: &DVector<f64>,
    level: f64,
) -> Result<f64, Error> {
    let mut shares: Lanes = [2.0, 1.4, 1.0, 0.5, 0.2, 0.05, 0.01, 0.002];
    for _ in 0..4 {
        let levels =
            Point(&bench.point(frame, |j, lane| shares[lane] * step[j])?[..]).log_density();
        let best = (0..LANES).max_by(|&a, &b| levels[a].total_cmp(&levels[b])).unwrap_or(0);
        if levels[best] >= level {
            return Ok(shares[best]);
        }
        shares = shares.map(|share| 2e-4 * share);
    }
    Ok(0.0)
}

/// Control variates trust the gradient, so a wrong one would bias them without a sign.
pub(super) fn check_gradient(bench: &mut Bench<'_>, frame: &Frame) -> Result<(), Error> {
    const OFFSETS: Lanes = [0.0, 0.0, 1e-2, -1e-2, 1e-4, -1e-4, 1e-7, -1e-7];
    for _ in 0..3 {
        let row = bench.row(bench.dimension())?;
        let [place, direction] = [0, 1].map(|lane| lane_of(&row, lane).map(normal::quantile));
        let direction = direction.normalize();
        let point = bench.free_point(frame, |j, lane| place[j] + OFFSETS[lane] * direction[j])?;
        let claimed = (lane_of(Point(&point[..]).gradient(), 0) - &place).dot(&direction);
        let levels = Point(&point[..]).log_density();
        // Rounding spoils a short difference and curvature a long one, so any of them may agree.
        let slopes = [2, 4, 6].map(|at| (levels[at] - levels[at + 1]) / (2.0 * OFFSETS[at]));
        // Huge counts cost a log density even the digits that the longest one needs. The short ones show that.
        let misses = (4..LANES).map(|at| (levels[at] - levels[0] - OFFSETS[at] * claimed).abs());
        let rounding =
            10.0 * misses.fold(10.0 * f64::EPSILON * levels[0].abs(), f64::max) / OFFSETS[2];
        let disagrees =
            |found: &f64| (found - claimed).abs() > 1e-3 * (1.0 + claimed.abs()) + rounding;
        if slopes.iter().all(disagrees) && levels.iter().all(|level| level.is_finite()) {
            return Err(Error::WrongGradient { claimed, found: slopes[1] });
        }
    }
    Ok(())
}
