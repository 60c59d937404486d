//! Twelve rows and two coefficients: few enough that the posteriors are far from normal, and that
//! quadrature gives them exactly.

use gibbs_models::{
    CollapsedLinear, Design, Linear, Logistic, Prior, PriorLaw, Probit, Settings, SpreadPrior,
    VariancePrior,
};
use inverse_cdf::normal;

const X: [f64; 12] = [-1.5, -1.1, -0.6, -0.2, 0.0, 0.3, 0.5, 0.9, 1.2, 1.4, 2.0, 2.3];
const OUTCOMES: [f64; 12] = [0., 1., 0., 0., 1., 0., 1., 1., 0., 1., 0., 1.];
const MEASUREMENTS: [f64; 12] = [-0.9, 0.4, -0.3, 0.2, 1.3, 0.1, 1.0, 1.9, 0.7, 1.5, 1.2, 2.6];
pub const PRIOR_MEAN: [f64; 2] = [0.5, -0.4];
const PRIOR_COVARIANCE: [f64; 4] = [0.5, 0.2, 0.2, 0.3];
const VARIANCE_PRIOR: [f64; 2] = [4.0, 1.5];
/// Of σ² given β.
pub const VARIANCE_SHAPE: f64 = VARIANCE_PRIOR[0] + X.len() as f64 / 2.0;
/// The spacing of the quadrature's grid.
pub const STEP: f64 = 0.04;

/// None for a flat prior. Probit's parameter expansion needs that, or a mean of 0.
pub type PriorMean = Option<[f64; 2]>;

fn build<S>(mean: PriorMean, new: impl Fn(Design<'_>, &Prior) -> S) -> S {
    let values: Vec<f64> = X.iter().flat_map(|&x| [1.0, x]).collect();
    let prior = mean.map_or(Prior::flat(), |mean| Prior::normal(&mean, &PRIOR_COVARIANCE).unwrap());
    new(Design::from_rows(2, &values).unwrap(), &prior)
}

pub fn probit(mean: PriorMean, settings: &Settings) -> Probit {
    build(mean, |design, prior| Probit::new(design, &OUTCOMES, prior, settings).unwrap())
}

pub fn logistic(mean: PriorMean, settings: &Settings) -> Logistic {
    build(mean, |design, prior| Logistic::new(design, &OUTCOMES, prior, settings).unwrap())
}

pub fn linear(mean: PriorMean, settings: &Settings) -> Linear {
    let variance_prior = VariancePrior::new(VARIANCE_PRIOR[0], VARIANCE_PRIOR[1]).ok();
    build(mean, |design, prior| {
        Linear::new(design, &MEASUREMENTS, prior, variance_prior, settings).unwrap()
    })
}

/// The same model, for the sampler that takes any prior on σ².
pub fn collapsed_linear(mean: PriorMean) -> CollapsedLinear {
    let [shape, scale] = VARIANCE_PRIOR;
    let of_variance = SpreadPrior::Itself(PriorLaw::InverseGamma { shape, scale });
    build(mean, |design, prior| {
        CollapsedLinear::new(design, &MEASUREMENTS, None, prior, of_variance).unwrap()
    })
}

/// The scale of σ² given β.
pub fn variance_scale(beta: [f64; 2]) -> f64 {
    let squares = X.iter().zip(MEASUREMENTS).map(|(x, y)| (y - beta[0] - beta[1] * x).powi(2));
    VARIANCE_PRIOR[1] + squares.sum::<f64>() / 2.0
}

/// The posterior of β on a grid. The trapezoid rule converges geometrically here.
pub struct Exact {
    masses: Vec<([f64; 2], f64)>,
    pub is_linear: bool,
}

impl Exact {
    pub fn probit(mean: PriorMean) -> Self {
        Self::binary(mean, normal::log_cdf)
    }

    pub fn logistic(mean: PriorMean) -> Self {
        Self::binary(mean, |margin| -(-margin).exp().ln_1p())
    }

    pub fn linear(mean: PriorMean) -> Self {
        Self::new(mean, true, |beta| -VARIANCE_SHAPE * variance_scale(beta).ln())
    }

    fn binary(mean: PriorMean, log_link: fn(f64) -> f64) -> Self {
        Self::new(mean, false, |beta| {
            let margin = |(x, y): (&f64, f64)| (2.0 * y - 1.0) * (beta[0] + beta[1] * x);
            X.iter().zip(OUTCOMES).map(margin).map(log_link).sum()
        })
    }

    fn new(mean: PriorMean, is_linear: bool, log_likelihood: impl Fn([f64; 2]) -> f64) -> Self {
        let axis = || (-300..=300).map(|i| f64::from(i) * STEP);
        let grid = axis().flat_map(|a| axis().map(move |b| [a, b]));
        let mut masses: Vec<_> =
            grid.map(|beta| (beta, (log_prior(mean, beta) + log_likelihood(beta)).exp())).collect();
        let total: f64 = masses.iter().map(|(_, mass)| mass).sum();
        masses.iter_mut().for_each(|(_, mass)| *mass /= total);
        masses.retain(|&(_, mass)| mass > 1e-18);
        Self { masses, is_linear }
    }

    pub fn expectation(&self, f: impl Fn([f64; 2]) -> f64) -> f64 {
        self.masses.iter().map(|&(beta, mass)| mass * f(beta)).sum()
    }

    /// Each parameter's mean and sd.
    pub fn moments(&self) -> Vec<[f64; 2]> {
        let powers = |j: usize| [1, 2].map(|power| self.expectation(|beta| beta[j].powi(power)));
        let variance = self.is_linear.then(|| {
            let mean = |beta| variance_scale(beta) / (VARIANCE_SHAPE - 1.0);
            let square = |beta| mean(beta) * variance_scale(beta) / (VARIANCE_SHAPE - 2.0);
            [self.expectation(mean), self.expectation(square)]
        });
        let all = [powers(0), powers(1)].into_iter().chain(variance);
        all.map(|[mean, square]| [mean, (square - mean * mean).sqrt()]).collect()
    }
}

fn log_prior(mean: PriorMean, beta: [f64; 2]) -> f64 {
    let Some(mean) = mean else { return 0.0 };
    let ([a, b, _, d], [u, v]) = (PRIOR_COVARIANCE, [0, 1].map(|i| beta[i] - mean[i]));
    -0.5 * (d * u * u - 2.0 * b * u * v + a * v * v) / (a * d - b * b)
}
