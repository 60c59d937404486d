//! Which sampler suits a model, by its structure and by counted work.

use cud_drivers::Stream;
use inverse_cdf::normal;
use nalgebra::DVector;

use super::density::{Density, Form};
use super::incidence::Span;
use super::quadrature;
use super::structure::Structure;
use crate::LogDensity;
use crate::algebra::{ZERO, add, scaled, squared_length};

/// The purpose of its stream. The estimator numbers its own from 0.
const PURPOSE: u32 = u32::from_be_bytes(*b"pick");
const BATCHES: usize = 8;

/// They were set from timings of both choices on public tables.
struct Thresholds {
    /// A scan wins if a joint gradient costs more than so many of its sweeps.
    gradient_over_sweep: u64,
    /// Quadrature wins if the effects' [`non_normality`] is above the first number times the factor by which a gradient gets
    /// dearer, and above the second.
    alone: [f64; 2],
    /// It gains less if other terms keep their latent coordinates.
    among_others: [f64; 2],
}

const THRESHOLDS: Thresholds =
    Thresholds { gradient_over_sweep: 3, alone: [0.035, 0.0], among_others: [0.3, 2.5] };

/// The multiply-adds of a scan's sweep without its guides. A pass over the likelihood takes `of_likelihood`.
pub(super) fn scan_cost(
    spans: &[Span],
    rows: usize,
    coefficients: usize,
    of_likelihood: u64,
) -> u64 {
    let columns: usize = spans.iter().map(|it| it.width).sum();
    let of_term = |span: &Span| {
        let of_effect =
            400 + 12 * span.width.pow(2) + (2 * coefficients + 20 + 4 * span.width) * coefficients;
        let of_passes = if of_likelihood > 0 {
            4 * (of_likelihood + (rows * (4 * span.width + 10)) as u64)
        } else {
            0
        };
        (span.range().len() * of_effect + rows * (4 * columns + 6)) as u64 + of_passes
    };
    spans.iter().map(of_term).sum()
}

/// A scan has no control variates. So it wins only where the joint sampler struggles, which is with correlated slopes in crossed
/// terms that are too many to factor, or to factor cheaply.
pub(super) fn favours_scan(density: &Density) -> bool {
    let Structure { incidence, chains, .. } = &density.structure;
    let of_scan =
        scan_cost(&incidence.spans, incidence.rows, density.columns, density.likelihood_cost);
    let is_costly = *chains > 1 || density.cost() > THRESHOLDS.gradient_over_sweep * of_scan;
    is_costly && incidence.spans.iter().any(|it| it.width > 1) && incidence.chains().contains(&1)
}

pub(super) fn favours_quadrature(density: &Density) -> bool {
    let Form::Latent(latent) = &density.form else { return false };
    let Structure { incidence, chains, .. } = &density.structure;
    if density.likelihood_cost == 0 || *chains > 1 || !incidence.starts_with_intercept() {
        return false;
    }
    let levels = incidence.spans[incidence.columns[0].term].levels;
    let of_level = quadrature::level_cost(&latent.regression, 0..incidence.rows.div_ceil(levels));
    let cost_ratio = 1.0 + (levels as u64 * of_level) as f64 / density.cost() as f64;
    let [of_cost, least] =
        if incidence.spans.len() == 1 { THRESHOLDS.alone } else { THRESHOLDS.among_others };
    non_normality(density, levels) > (of_cost * cost_ratio).max(least)
}

/// The variance of the log density over that of the standard normal law, in the z of the first so many effects.
fn non_normality(density: &Density, effects: usize) -> f64 {
    let mut stream = Stream::new(0, 0, 0, PURPOSE);
    let framed = density.start.len();
    let mut points = Vec::from_iter(density.start.iter().map(|&it| [it; _]));
    points.resize(density.dimension(), ZERO);
    let mut gradients = points.clone();
    let work = &mut Vec::new();
    let mut excesses = Vec::new();
    for _ in 0..BATCHES {
        let scores = &mut points[framed..][..effects];
        scores.as_flattened_mut().fill_with(|| normal::quantile(stream.uniform()));
        let squares = squared_length(scores);
        excesses.extend(add(density.evaluate(&points, &mut gradients, work), scaled(squares, 0.5)));
    }
    DVector::from_vec(excesses).variance()
}
