//! A posterior on the scale where its prior is the standard normal law.

use inverse_cdf::normal;

use crate::Block;
use crate::families::{ACCURACY, incomplete_beta, incomplete_gamma};
use crate::parameters::Distribution;
use crate::problem::Description;

/// Monte Carlo error would swamp a smaller share of the prior's variance that the data remove.
const LEAST_LEARNT: f64 = 0.05;

pub(super) struct Scores {
    mean: f64,
    pub(super) variance: f64,
}

impl Scores {
    /// `points` are the posterior's median and the quantiles that lie one sd from it in a normal law.
    pub(super) fn new(points: [f64; 3], place: usize, description: &Description) -> Self {
        let entry = &description.parameters[place];
        let cdf = |x: f64| cdf(entry.prior.law, x, place, description);
        let cut_off = if entry.block.is_always_positive() { cdf(0.0) } else { 0.0 };
        let score = |x: f64| {
            let probability = (cdf(x) - cut_off) / (1.0 - cut_off);
            normal::quantile(probability.clamp(ACCURACY, 1.0 - ACCURACY))
        };
        let [lower, mean, upper] = points.map(score);
        Self { mean, variance: (0.5 * (upper - lower)).powi(2) }
    }

    /// In sds of the posterior mean over the data that the prior expects, whose variance is what the data remove.
    pub(super) fn conflict(&self) -> f64 {
        self.mean.abs() / (1.0 - self.variance).max(LEAST_LEARNT).sqrt()
    }
}

fn cdf(law: Distribution, x: f64, place: usize, description: &Description) -> f64 {
    let positive = x.max(0.0);
    match law {
        Distribution::Flat => f64::NAN,
        Distribution::Normal { mean, sd } => normal::cdf((x - mean) / sd),
        Distribution::StudentT { degrees, location, scale } => {
            student_t(degrees, (x - location) / scale)
        }
        Distribution::Cauchy { location, scale } => student_t(1.0, (x - location) / scale),
        Distribution::Exponential { rate } => -(-rate * positive).exp_m1(),
        Distribution::Gamma { shape, rate } => incomplete_gamma(shape, rate * positive),
        Distribution::InverseGamma { shape, scale } => {
            1.0 - incomplete_gamma(shape, (scale / positive).min(1e300))
        }
        Distribution::LogNormal { mean, sd } => normal::cdf((positive.ln() - mean) / sd),
        Distribution::Lkj { shape } => {
            let r = x.clamp(-1.0, 1.0);
            incomplete_beta(
                [beta_shape(shape, place, description); 2],
                [0.5 + 0.5 * r, 0.5 - 0.5 * r],
            )
        }
    }
}

fn student_t(degrees: f64, z: f64) -> f64 {
    let square = (z * z).min(1e300);
    let tail = 0.5
        * incomplete_beta(
            [0.5 * degrees, 0.5],
            [degrees, square].map(|it| it / (degrees + square)),
        );
    if z < 0.0 { tail } else { 1.0 - tail }
}

/// Under an LKJ law, the correlation at `place` has a symmetric beta law with this shape.
fn beta_shape(lkj_shape: f64, place: usize, description: &Description) -> f64 {
    let widths = description.model.groups.iter().map(|it| it.terms.len());
    let mut widths = widths.flat_map(|width| std::iter::repeat_n(width, width * (width - 1) / 2));
    let earlier =
        description.parameters[..place].iter().filter(|it| it.block == Block::GroupCorrelation);
    lkj_shape - 1.0 + 0.5 * widths.nth(earlier.count()).unwrap_or(2) as f64
}
