//! Fits the control variates to a sample of the posterior.

use gibbs_models::{LANES, Transform};
use nalgebra::{DMatrix, DVector, SMatrix, SVector};

use super::bench::Bench;
use super::sample::Sample;
use super::skew::fit_warp;
use crate::Error;
use crate::algebra::lane_of;
use crate::chain::{Frame, Point};
use crate::controls::{Controls, Fields, MEAN_TERMS, TERMS, Weights};
use crate::density::Reporting;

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
    let reporting = Reporting::of(bench.target(frame).density, frame.dimension())?;
    let Some(controls) = Controls::new(frame, &reporting, &fields) else { return Ok(None) };
    let observed = observe(&controls, sample);
    let weights = observed
        .iter()
        .enumerate()
        .map(|(j, seen)| weights(&controls, reporting.transforms[j], j, seen));
    let warps = observed.iter().map(|seen| fit_warp(seen.iter().map(|&(x, terms)| (x, terms[0]))));
    Ok(Some(Fields { weights: weights.collect(), warps: warps.collect(), ..fields }))
}

/// The fields of a posterior that is normal in `frame`. Only its transformed parameters need a fit.
pub(super) fn of_normal(
    bench: &Bench<'_>,
    frame: &Frame,
    sample: &Sample,
) -> Result<Fields, Error> {
    let mut fields = Fields::normal(DMatrix::identity(frame.dimension(), frame.dimension()));
    let reporting = Reporting::of(bench.target(frame).density, frame.dimension())?;
    let transforms = reporting.transforms.iter().copied().enumerate();
    let transformed = Vec::from_iter(transforms.filter(|(_, it)| *it != Transform::Identity));
    if !transformed.is_empty()
        && let Some(controls) = Controls::new(frame, &reporting, &fields)
    {
        let observed = observe(&controls, sample);
        for (j, transform) in transformed {
            fields.weights[j] = weights(&controls, transform, j, &observed[j]);
        }
    }
    Ok(fields)
}

/// Each parameter's standardized working values, with their terms.
fn observe(controls: &Controls, sample: &Sample) -> Vec<Vec<(f64, [f64; TERMS])>> {
    let mut observed = vec![Vec::new(); sample.positions.nrows()];
    for batch in (0..sample.len() / LANES).rev().take(MOST_BATCHES) {
        let found = controls.terms_at(&sample.batch(batch));
        observed.iter_mut().zip(found).for_each(|(all, lanes)| all.extend(lanes));
    }
    observed
}

fn weights(
    controls: &Controls,
    transform: Transform,
    parameter: usize,
    seen: &[(f64, [f64; TERMS])],
) -> Weights {
    let own = |x: f64| controls.on_own_scale(parameter, [x; LANES])[0];
    // A transform bends the mean as much as a square does.
    let mean_terms = if transform == Transform::Identity { MEAN_TERMS } else { TERMS };
    Weights {
        mean: least_noisy(seen, own, Weights::NORMAL.mean, mean_terms),
        square: least_noisy(seen, |x| own(x) * own(x), Weights::NORMAL.square, TERMS),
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

/// The weights of the first `count` terms that leave `target` the least variance, found as a change
/// from `start`.
fn least_noisy(
    seen: &[(f64, [f64; TERMS])],
    target: impl Fn(f64) -> f64,
    start: [f64; TERMS],
    count: usize,
) -> [f64; TERMS] {
    type Row = SVector<f64, { TERMS + 1 }>;
    let (mut gram, mut right) =
        (SMatrix::<f64, { TERMS + 1 }, { TERMS + 1 }>::zeros(), Row::zeros());
    for (x, terms) in seen {
        let row = Row::from_fn(|i, _| if i < count { terms[i] } else { f64::from(i == TERMS) });
        let value =
            target(*x) + terms.iter().zip(start).map(|(term, weight)| term * weight).sum::<f64>();
        gram += row * row.transpose();
        right -= value * row;
    }
    gram.set_diagonal(&gram.diagonal().add_scalar(RIDGE * seen.len() as f64));
    let change = gram.cholesky().map(|it| it.solve(&right)).filter(|it| it.sum().is_finite());
    change.map_or(start, |change| std::array::from_fn(|i| start[i] + change[i]))
}
