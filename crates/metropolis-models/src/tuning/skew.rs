//! The directions in which a posterior is skewed, and the warps that straighten it.

use gibbs_models::Warp;
use nalgebra::{DMatrix, DVector};

use super::sample::Sample;

const MOST_DIRECTIONS: usize = 16;
/// A direction with less skewness than this gains nothing from a warp.
const LEAST_SKEWNESS: f64 = 0.08;
const POWER_STEPS: usize = 10;
/// More points would not change a fit.
const MOST_POINTS: usize = 1536;
const MOST_SKEW: f64 = 0.92;
const SEARCH_STEPS: usize = 9;

/// An orthogonal matrix whose first columns are the directions of most skew, and their number.
pub(super) fn directions(sample: &Sample) -> (DMatrix<f64>, usize) {
    let size = sample.positions.nrows();
    let kept = Vec::from_iter((0..sample.len()).step_by(sample.len().div_ceil(4 * MOST_POINTS)));
    let (positions, mut gradients) =
        (sample.positions.select_columns(&kept), sample.gradients.select_columns(&kept));
    let mut found = Vec::new();
    while found.len() < size.min(MOST_DIRECTIONS) {
        // The gradient is steepest along a skewed direction, so that is a good start.
        let lengths = gradients.column_iter().map(|it| it.norm_squared());
        let steepest = DVector::from_iterator(kept.len(), lengths).imax();
        let (mut direction, mut skewness) = (gradients.column(steepest).normalize(), 0.0);
        for _ in 0..POWER_STEPS {
            // By Stein's identity this is the third moment, with far less noise than the draws give.
            let squares = positions.tr_mul(&direction).map(|along| along * along - 1.0);
            direction = &gradients * squares / kept.len() as f64;
            skewness = direction.normalize_mut();
        }
        if skewness.is_nan() || skewness < LEAST_SKEWNESS {
            break;
        }
        let along = gradients.tr_mul(&direction);
        gradients.ger(-1.0, &direction, &along, 1.0);
        found.push(direction);
    }
    let leading =
        DMatrix::from_fn(size, size, |i, j| found.get(j).map_or(f64::from(i == j), |it| it[i]));
    (leading.qr().q(), found.len())
}

/// The warp under which the normal law's score is nearest the given one, over pairs of a value and the
/// slope of the log density along it (score matching; Hyvärinen, JMLR 6, 2005).
pub(super) fn fit_warp(pairs: impl ExactSizeIterator<Item = (f64, f64)>) -> Warp {
    let stride = pairs.len().div_ceil(MOST_POINTS);
    let pairs: Vec<(f64, f64)> = pairs.step_by(stride).collect();
    // Golden-section search over the skew, given which the rest is least squares.
    let (ratio, mut ends) = ((5_f64.sqrt() - 1.0) / 2.0, [-MOST_SKEW, MOST_SKEW]);
    let mut inner = ends[0] + ratio * (ends[1] - ends[0]);
    let mut best = fit_given(inner, &pairs);
    for _ in 0..SEARCH_STEPS {
        let mirrored = ends[0] + ends[1] - inner;
        let other = fit_given(mirrored, &pairs);
        let side = usize::from(mirrored > inner);
        if other.0 < best.0 {
            (ends[1 - side], inner, best) = (inner, mirrored, other);
        } else {
            ends[side] = mirrored;
        }
    }
    best.1
}

/// With its sum of squares. For y = shift + scale·w(x), the score is −y·y′ + w″/w′.
fn fit_given(skew: f64, pairs: &[(f64, f64)]) -> (f64, Warp) {
    let shape = Warp::new([0.0, 1.0, skew]).unwrap_or(Warp::IDENTITY);
    let [mut aa, mut ab, mut bb, mut at, mut bt, mut tt] = [0.0; 6];
    for &(x, score) in pairs {
        let [w, a, bend] = shape.at(x);
        let (b, t) = (w * a, bend / a - score);
        (aa, ab, bb) = (aa + a * a, ab + a * b, bb + b * b);
        (at, bt, tt) = (at + a * t, bt + b * t, tt + t * t);
    }
    let determinant = aa * bb - ab * ab;
    let (first, second) = ((bb * at - ab * bt) / determinant, (aa * bt - ab * at) / determinant);
    match Warp::new([first / second.sqrt(), second.sqrt(), skew]) {
        Some(warp) => (tt - first * at - second * bt, warp),
        None => (f64::INFINITY, Warp::IDENTITY),
    }
}

/// The warps of a proposal for the first `count` coordinates. Each is at least as wide as the sample.
pub(super) fn proposal_warps(sample: &Sample, count: usize) -> Vec<Warp> {
    let warp = |j: usize| {
        let (values, gradients) = (sample.positions.row(j), sample.gradients.row(j));
        let warp = fit_warp((0..sample.len()).map(|i| (values[i], gradients[i] - values[i])));
        let spread =
            (values.map(|z| warp.at(z)[0]).norm_squared() / sample.len() as f64).sqrt().max(1.0);
        let [shift, scale, skew] = warp.parts();
        Warp::new([shift / spread, scale / spread, skew]).unwrap_or(Warp::IDENTITY)
    };
    (0..count).map(warp).collect()
}
