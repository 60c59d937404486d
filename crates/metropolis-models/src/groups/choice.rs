//! Which sampler suits a model, by its structure and by counted work.

use super::density::Density;
use super::incidence::Span;
use crate::LogDensity;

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

/// The joint cost of a gradient over that of a scan's sweep.
pub(super) fn cost_ratio(density: &Density) -> f64 {
    let incidence = &density.structure.incidence;
    density.cost() as f64
        / scan_cost(&incidence.spans, incidence.rows, density.columns, density.likelihood_cost)
            as f64
}

pub(super) fn favours_scan(density: &Density) -> bool {
    density.structure.chains > 1 || cost_ratio(density) > 3.0
}
