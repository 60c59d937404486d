//! The posterior's mean and covariance from a sample, with Stein's identity to cut their noise.

use gibbs_models::LANES;
use nalgebra::{DMatrix, DVector};

use super::sample::Sample;
use crate::algebra::zeros;
use crate::chain::{Frame, Point, ScoreMap};

/// A gradient this steep, in the frame's own sds, belongs to a wall.
const STEEP: f64 = 25.0;
const MOST_STEEP_SHARE: f64 = 0.04;

/// Whether normal `proposals` show the posterior to have no sharp wall.
///
/// At a wall, Stein's identity rests on huge gradients that chains almost never see. Estimates from
/// it would then be off, with error bars that do not show it.
pub(super) fn is_smooth(proposals: &Sample) -> bool {
    let steep = proposals.gradients.column_iter().filter(|it| it.amax() > STEEP).count();
    proposals.excesses.iter().all(|excess| excess.is_finite())
        && steep as f64 <= MOST_STEEP_SHARE * proposals.len() as f64
}

/// The mean, and a lower triangular root of the covariance.
pub(super) fn moments(sample: &Sample, is_smooth: bool) -> (DVector<f64>, DMatrix<f64>) {
    let Sample { positions, gradients, .. } = sample;
    let (size, slopes) = (positions.nrows(), gradients - positions);
    let identity = DMatrix::identity(size, size);
    // The slopes have the mean 0, and the covariance −I with the positions. This share of them
    // cancels the most noise.
    let share =
        if is_smooth { (slopes.len() as f64 / slopes.norm_squared()).min(1.0) } else { 0.0 };
    let mut corrected = positions + share * slopes;
    let mean = corrected.column_mean();
    let mut centred = positions.clone();
    for matrix in [&mut corrected, &mut centred] {
        matrix.column_iter_mut().for_each(|mut column| column -= &mean);
    }

    // Two halves of the chains each estimate how far the covariance is from I. Only as much of that
    // is kept as they agree on.
    let [first, second] = [0, 1].map(|half| {
        let columns = Vec::from_iter((0..sample.len()).filter(|i| i % LANES / (LANES / 2) == half));
        let product =
            centred.select_columns(&columns) * corrected.select_columns(&columns).transpose();
        (product.transpose() + product) / (2 * columns.len()) as f64 + (share - 1.0) * &identity
    });
    let (change, agreement) = (0.5 * (&first + &second), first.component_mul(&second));
    let kept = |signal: f64, total: f64| if signal > 0.0 { (signal / total).min(1.0) } else { 0.0 };
    let on_diagonal = change.diagonal().norm_squared();
    let of_diagonal = kept(agreement.trace(), on_diagonal);
    let of_rest = kept(agreement.sum() - agreement.trace(), change.norm_squared() - on_diagonal);
    let mut change =
        change.map_with_location(|i, j, it| it * if i == j { of_diagonal } else { of_rest });
    // Chains that hardly moved say little, so no direction may shrink by much at once.
    for _ in 0..30 {
        if (0.95 * &identity + &change).cholesky().is_some() {
            break;
        }
        change *= 0.8;
    }
    let root = (&identity + change).cholesky().map(|it| it.unpack());
    (mean, root.filter(|root| root.sum().is_finite()).unwrap_or(identity))
}

/// The largest mean square of the excess's gradient, over the coordinates.
pub(super) fn controlled_variance(sample: &Sample) -> f64 {
    let squares = sample.gradients.row_iter().map(|row| row.norm_squared());
    squares.fold(0.0, f64::max) / sample.len() as f64
}

/// The frame in which each coordinate from the `first` on has the sample's quantiles. None if one of them does not vary.
pub(super) fn with_maps(frame: &Frame, sample: &Sample, first: usize) -> Option<Frame> {
    let mut values = vec![Vec::new(); frame.dimension()];
    let mut coordinates = zeros(frame.dimension());
    for batch in 0..sample.len() / LANES {
        frame.coordinates(Point(&sample.batch(batch)[..]).position(), &mut coordinates);
        values.iter_mut().zip(&coordinates).for_each(|(all, lanes)| all.extend(lanes));
    }
    let mut centre = frame.centre.clone();
    let mut root = frame.root.clone();
    for j in first..frame.dimension() {
        centre[j] = 0.0;
        root.row_mut(j).normalize_mut();
    }
    let mut mapped = Frame::new(centre, root);
    mapped.maps = values.drain(first..).map(ScoreMap::fit).collect::<Option<_>>()?;
    Some(mapped)
}
