//! The modes of a density, each with its normal law, and which of them a sampler must know of.

use std::array::from_fn;

use gibbs_models::{LANES, Lanes};
use nalgebra::{DMatrix, DVector};

use super::mode::laplace;
use crate::LogDensity;
use crate::algebra::zeros;
use crate::chain::Frame;

/// A mode is negligible if it would add less than this share to a variance.
const NEGLIGIBLE: f64 = 2e-4;
/// No run meets a mode with this share of the mass.
const UNREACHABLE: f64 = 1e-8;

/// A peak, with the normal law there.
#[derive(Clone)]
pub(crate) struct Mode {
    pub(crate) frame: Frame,
    /// The log density at the peak.
    pub(super) level: f64,
    pub(crate) log_mass: f64,
}

impl Mode {
    pub(crate) fn near(density: &dyn LogDensity, start: &[f64]) -> Option<Self> {
        Self::at(density, laplace(density, start).ok()?)
    }

    pub(super) fn at(density: &dyn LogDensity, frame: Frame) -> Option<Self> {
        let level = along(density, &frame.centre, &frame.centre)[0];
        Some(Self { level, log_mass: level + frame.log_volume(), frame })
            .filter(|it| it.log_mass.is_finite())
    }

    /// In this mode's sds.
    pub(super) fn distance_to(&self, point: &DVector<f64>) -> f64 {
        let step = self.frame.root.clone().lu().solve(&(point - &self.frame.centre));
        step.map_or(0.0, |it| it.norm())
    }

    /// Whether the density dips on the straight way to `point`.
    pub(super) fn dips_towards(&self, point: &DVector<f64>, density: &dyn LogDensity) -> bool {
        let levels = along(density, &self.frame.centre, point);
        let lower_end = levels[0].min(levels[LANES - 1]);
        levels.iter().any(|&level| level.is_nan() || level < lower_end - 0.01)
    }

    /// Whether a dip lies between them, and more than `reach` sds of either.
    pub(crate) fn is_apart_from(&self, other: &Self, reach: f64, density: &dyn LogDensity) -> bool {
        self.dips_towards(&other.frame.centre, density)
            && self.distance_to(&other.frame.centre).max(other.distance_to(&self.frame.centre))
                > reach
    }

    pub(crate) fn matters_beside(&self, main: &Self) -> bool {
        let distance = main.distance_to(&self.frame.centre);
        (self.log_mass - main.log_mass).exp() * (1.0 + distance.powi(2)) > NEGLIGIBLE
    }

    /// The one that differs most between the two.
    pub(crate) fn farthest_parameter(&self, other: &Self, density: &dyn LogDensity) -> usize {
        let size = self.frame.dimension();
        let basis = density.basis().map_or_else(
            || DMatrix::identity(size, size),
            |it| DMatrix::from_row_slice(size, size, it),
        );
        let gaps = &basis * (&other.frame.centre - &self.frame.centre);
        let roots = [self, other].map(|it| &basis * &it.frame.root);
        let in_sds = |j: usize| gaps[j].abs() / roots[0].row(j).norm().min(roots[1].row(j).norm());
        (0..size).max_by(|&a, &b| in_sds(a).total_cmp(&in_sds(b))).unwrap_or(0)
    }
}

/// The log density at even steps from one point to another, with any latent coordinates at 0.
fn along(density: &dyn LogDensity, from: &DVector<f64>, to: &DVector<f64>) -> Lanes {
    let mut points = zeros(density.dimension());
    for (point, (from, to)) in points.iter_mut().zip(from.iter().zip(to)) {
        *point = from_fn(|lane| from + (to - from) * lane as f64 / (LANES - 1) as f64);
    }
    density.evaluate(&points, &mut zeros(points.len()), &mut Vec::new())
}

/// Each piece's mass over that of the heaviest. It is 0 if no run would meet that piece.
pub(crate) fn masses(pieces: &[Mode]) -> Vec<f64> {
    let heaviest = pieces.iter().map(|it| it.log_mass).fold(f64::NEG_INFINITY, f64::max);
    let masses = pieces.iter().map(|it| (it.log_mass - heaviest).exp());
    masses.map(|it| if it > UNREACHABLE { it } else { 0.0 }).collect()
}

/// Whether the mass falls and rises again along the `pieces`.
pub(crate) fn has_trough(pieces: &[Mode]) -> bool {
    let masses = masses(pieces);
    let is_below = |at: usize, others: &[f64]| others.iter().any(|&it| it > masses[at]);
    (0..masses.len()).any(|at| is_below(at, &masses[..at]) && is_below(at, &masses[at..]))
}
