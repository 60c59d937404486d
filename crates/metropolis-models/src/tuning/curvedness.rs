//! What the second derivatives at a sample's points tell of a posterior that is far from normal.

use nalgebra::DMatrix;

use super::bench::{Bench, Shape};
use super::mode::curvature_at;
use super::sample::Sample;
use crate::Error;
use crate::chain::Frame;

/// A posterior is that if its excess's gradient has a larger mean square than this along some direction.
const FAR_FROM_NORMAL: f64 = 0.5;
const POINTS: usize = 32;
/// Of a curvature from differences, as a share of its largest entry.
const CURVATURE_ERROR: f64 = 1e-3;
/// A funnel is somewhere the first of these times as wide as at its mode, and the sharpest eighth of its points are the second
/// times as curved as the flattest. A kink has only the first mark.
const FUNNEL_WIDENING: f64 = 20.0;
const FUNNEL_SHARPENING: f64 = 8.0;

/// Whether the posterior is both far from normal and not log-concave.
pub(super) fn is_curved(
    bench: &mut Bench<'_>,
    frame: &Frame,
    sample: &Sample,
) -> Result<bool, Error> {
    let identity = DMatrix::identity(frame.dimension(), frame.dimension());
    let squares = || &sample.gradients * sample.gradients.transpose() / sample.len() as f64;
    if bench.shape == Shape::Trusted
        || (FAR_FROM_NORMAL * &identity - squares()).cholesky().is_some()
    {
        return Ok(false);
    }
    let is_concave =
        |it: DMatrix<f64>| (CURVATURE_ERROR * sharpness(&it) * &identity + it).cholesky().is_some();
    Ok(bench.shape == Shape::NotConcave
        || !curvatures(bench, frame, sample)?.into_iter().all(is_concave))
}

/// Finds the funnels that are too shallow for the climb to their `mode` to show. The `frame` matches the sample.
pub(super) fn refuse_funnel(
    bench: &mut Bench<'_>,
    mode: &Frame,
    frame: &Frame,
    sample: &Sample,
) -> Result<(), Error> {
    let widening = mode.root.clone().lu().solve(&frame.root).map_or(0.0, |it| it.amax());
    if widening < FUNNEL_WIDENING {
        return Ok(());
    }
    let mut all = Vec::from_iter(curvatures(bench, frame, sample)?.iter().map(sharpness));
    all.sort_by(f64::total_cmp);
    if all[POINTS - 1 - POINTS / 8] > FUNNEL_SHARPENING * all[POINTS / 8] {
        Err(Error::Funnel)
    } else {
        Ok(())
    }
}

/// That of the frame's own normal law is 1.
fn sharpness(curvature: &DMatrix<f64>) -> f64 {
    curvature.amax().max(1.0)
}

/// At points from all along the sample, and from each of its chains.
fn curvatures(
    bench: &mut Bench<'_>,
    frame: &Frame,
    sample: &Sample,
) -> Result<Vec<DMatrix<f64>>, Error> {
    let column = |index: usize| (index * ((sample.len() / POINTS) | 1)) % sample.len();
    (0..POINTS)
        .map(|index| {
            curvature_at(bench, frame, &sample.positions.column(column(index)).into_owned())
        })
        .collect()
}
