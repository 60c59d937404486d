//! Fits the control variates to a sample of the posterior.

use gibbs_models::{LANES, Transform, Warp};
use nalgebra::{DMatrix, DVector, SMatrix, SVector};

use super::bench::Bench;
use super::sample::Sample;
use super::skew::fit_warp;
use super::tails;
use crate::Error;
use crate::algebra::lane_of;
use crate::chain::{Frame, Point};
use crate::controls::{Controls, Fields, MEAN_TERMS, Observed, TERMS, Weights};

/// Control variates take the posterior to be no narrower than this share of its variance. The cells
/// of the estimator's CDF follow them, and must still reach the tails.
const LEAST_SPREAD: f64 = 0.25;
/// The cross terms take a time that grows as the cube of the dimension. They are used up to this
/// dimension, and while they add less than this share to a gradient or take so few multiply-adds.
const MOST_CROSSED: usize = 40;
const CROSS_SHARE: f64 = 0.3;
const FREE_COST: f64 = 3000.0;
const MOST_BATCHES: usize = 512;
/// Keeps terms that are nearly the same from getting large, opposite weights.
const RIDGE: f64 = 1e-6;

/// None if the parameters overflow.
pub(super) fn fit(
    bench: &mut Bench<'_>,
    frame: &Frame,
    sample: &Sample,
) -> Result<Option<Fields>, Error> {
    let Some(spread) = spread(sample) else { return Ok(None) };
    let fields = Fields { quadratic: quadratic_part(bench, frame)?, ..Fields::normal(spread) };
    let reporting = bench.reporting(frame)?;
    let Some(controls) = Controls::new(frame, &reporting, &fields) else { return Ok(None) };
    let observed = observe(&controls, sample);
    let tails = if bench.has_funnels || reporting.curve.is_some() {
        tails::observe(bench, frame, sample, &controls, &reporting)?
    } else {
        Vec::new()
    };
    let is_linear =
        |j: usize| reporting.transforms[j] == Transform::Identity && reporting.curve.is_none();
    let (weights, warps) = observed
        .iter()
        .enumerate()
        .map(|(j, seen)| {
            let found = weights(seen, tails.get(j).map_or(&[], Vec::as_slice), is_linear(j));
            if controls.approximation.marginal_scores().is_none_or(|all| all[j]) {
                (found, fit_warp(seen.iter().map(|it| it.marginal)))
            } else {
                // Its square can have so heavy a tail that terms which follow it would make a variance negative.
                (Weights { square: [0.0; TERMS], ..found }, Warp::IDENTITY)
            }
        })
        .unzip();
    Ok(Some(Fields { weights, warps, ..fields }))
}

/// The fields of a posterior that is normal in `frame`. Only its transformed parameters need a fit.
pub(super) fn of_normal(
    bench: &Bench<'_>,
    frame: &Frame,
    sample: &Sample,
) -> Result<Fields, Error> {
    let mut fields = Fields::normal(DMatrix::identity(frame.dimension(), frame.dimension()));
    let reporting = bench.reporting(frame)?;
    let is_bent =
        |j: &usize| reporting.transforms[*j] != Transform::Identity || reporting.curve.is_some();
    let transformed = Vec::from_iter((0..frame.dimension()).filter(is_bent));
    if !transformed.is_empty()
        && let Some(controls) = Controls::new(frame, &reporting, &fields)
    {
        let observed = observe(&controls, sample);
        for j in transformed {
            fields.weights[j] = weights(&observed[j], &[], false);
        }
    }
    Ok(fields)
}

/// For each parameter.
fn observe(controls: &Controls, sample: &Sample) -> Vec<Vec<Observed>> {
    let mut observed = vec![Vec::new(); sample.positions.nrows()];
    for batch in (0..sample.len() / LANES).rev().take(MOST_BATCHES) {
        let found = controls.observe(&sample.batch(batch));
        observed.iter_mut().zip(found).for_each(|(all, lanes)| all.extend(lanes));
    }
    observed
}

/// Each point of the `tails` comes with its weight, as a share of all that was `seen`.
fn weights(seen: &[Observed], tails: &[(Observed, f64)], is_linear: bool) -> Weights {
    let tails = tails.iter().map(|(it, share)| (it, share * seen.len() as f64));
    let points = Vec::from_iter(seen.iter().map(|it| (it, 1.0)).chain(tails));
    // A transform bends the mean as much as a square does.
    let mean_terms = if is_linear { MEAN_TERMS } else { TERMS };
    Weights {
        mean: least_noisy(&points, 0, Weights::NORMAL.mean, mean_terms),
        square: least_noisy(&points, 1, Weights::NORMAL.square, TERMS),
    }
}

/// The covariance that makes control variates least noisy is the inverse of the mean curvature. In
/// a frame that matches the moments, that curvature is I plus the covariance of the excess's gradient.
fn spread(sample: &Sample) -> Option<DMatrix<f64>> {
    let size = sample.gradients.nrows();
    let identity = DMatrix::identity(size, size);
    let excess = &sample.gradients * sample.gradients.transpose() / sample.len() as f64;
    let inverse = (&identity + excess / (1.0 - LEAST_SPREAD)).cholesky()?.inverse();
    Some(LEAST_SPREAD * identity + (1.0 - LEAST_SPREAD) * inverse)
}

/// From second differences of the gradient, one sd either way.
fn quadratic_part(bench: &mut Bench<'_>, frame: &Frame) -> Result<DMatrix<f64>, Error> {
    let (size, gradient_cost) = (frame.dimension(), bench.target(frame).density.cost() as f64);
    let none = DMatrix::zeros(size, 0);
    if size > MOST_CROSSED || 0.5 * (size as f64).powi(3) > CROSS_SHARE * gradient_cost + FREE_COST
    {
        return Ok(none);
    }
    let gradient = |point: &[_], lane| lane_of(&Point(point).gradient()[..size], lane);
    let at_centre = gradient(&bench.point(frame, |_, _| 0.0)?, 0);
    let pairs: Vec<[usize; 2]> = (0..size).flat_map(|k| (0..=k).map(move |l| [k, l])).collect();
    let mut columns: Vec<DVector<f64>> = Vec::new();
    for group in pairs.chunks(LANES / 2) {
        let entry = |j: usize, lane: usize| {
            let is_moved = group.get(lane / 2).is_some_and(|pair| pair.contains(&j));
            f64::from(is_moved) * [1.0, -1.0][lane % 2]
        };
        let point = bench.point(frame, entry)?;
        let even = |at: usize| {
            0.5 * (gradient(&point, 2 * at) + gradient(&point, 2 * at + 1)) - &at_centre
        };
        columns.extend((0..group.len()).map(even));
    }
    let square = |k: usize| &columns[k * (k + 3) / 2];
    let product = |(&[k, l], column): (&[usize; 2], &DVector<f64>)| {
        if k == l { column.clone() } else { column - square(k) - square(l) }
    };
    let quadratic = DMatrix::from_columns(&Vec::from_iter(pairs.iter().zip(&columns).map(product)));
    Ok(if quadratic.sum().is_finite() { quadratic } else { none })
}

/// The weights of the first `count` terms that leave the one of the targets at `target` the least variance, found as a change
/// from `start`.
fn least_noisy(
    seen: &[(&Observed, f64)],
    target: usize,
    start: [f64; TERMS],
    count: usize,
) -> [f64; TERMS] {
    type Row = SVector<f64, { TERMS + 1 }>;
    let (mut gram, mut right) =
        (SMatrix::<f64, { TERMS + 1 }, { TERMS + 1 }>::zeros(), Row::zeros());
    for &(Observed { terms, targets, .. }, weight) in seen {
        let row = Row::from_fn(|i, _| if i < count { terms[i] } else { f64::from(i == TERMS) });
        let value = targets[target]
            + terms.iter().zip(start).map(|(term, weight)| term * weight).sum::<f64>();
        gram += weight * row * row.transpose();
        right -= weight * value * row;
    }
    gram.set_diagonal(&gram.diagonal().add_scalar(RIDGE * seen.len() as f64));
    let change = gram.cholesky().map(|it| it.solve(&right)).filter(|it| it.sum().is_finite());
    change.map_or(start, |change| std::array::from_fn(|i| start[i] + change[i]))
}
