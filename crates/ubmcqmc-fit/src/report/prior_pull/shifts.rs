//! How far a posterior would move without a prior.

use gibbs_models::LANES;
use inverse_cdf::normal;
use ubmcqmc_estimator::Posterior;

use crate::Block;
use crate::parameters::{ParameterTable, Subject};
use crate::problem::Description;

/// The terms of the series in [`Linear::moved_by`]. More would mostly amplify noise where the data say nothing.
const TERMS: usize = 6;
/// So many quantiles stand for a marginal posterior.
const QUANTILES: usize = 200;
/// A correlation.
const TIED: f64 = 0.7;

/// The posterior of the coefficients and cut points, taken as normal.
pub(super) struct Linear<'a> {
    parameters: &'a ParameterTable,
    means: Vec<f64>,
    covariance: Vec<Vec<f64>>,
    /// What each prior is about, one row after another.
    combinations: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

impl<'a> Linear<'a> {
    pub(super) fn new(parameters: &'a ParameterTable, posterior: &Posterior) -> Self {
        let size = parameters.linear().len();
        let means = posterior.moments().means();
        let covariance = posterior.covariance();
        Self {
            parameters,
            means: means[..size].iter().map(|mean| mean.value()).collect(),
            covariance: covariance
                .chunks(means.len())
                .take(size)
                .map(|row| row[..size].to_vec())
                .collect(),
            combinations: parameters.combinations(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.means.len()
    }

    fn subject(&self, place: usize) -> &[f64] {
        &self.combinations[place * self.len()..][..self.len()]
    }

    /// Of what the prior at `place` is about.
    pub(super) fn mean_and_sd(&self, place: usize) -> [f64; 2] {
        let subject = self.subject(place);
        let terms = subject.iter().zip(&self.covariance).filter(|(weight, _)| **weight != 0.0);
        let variance: f64 = terms.map(|(weight, row)| weight * dot(row, subject)).sum();
        [dot(subject, &self.means), variance.max(0.0).sqrt()]
    }

    /// Those that go with the parameter at `place` so closely that what decides it decides them.
    pub(super) fn tied_to(&self, place: usize) -> impl Iterator<Item = usize> {
        let sd = |at: usize| self.covariance[at][at].sqrt();
        let covariances = self.covariance.get(place).into_iter().flatten().enumerate();
        covariances.filter(move |&(at, it)| it.abs() > TIED * sd(place) * sd(at)).map(|it| it.0)
    }

    /// Those that would move by over their sd without the priors at `places`. For a posterior with the mean m and the
    /// covariance C, under a prior with the mean m₀ and the precision P, the move is Σ (C·P)ᵏ·(m − m₀) from k = 1.
    pub(super) fn moved_by(&self, places: &[usize]) -> Vec<usize> {
        // A t law pulls as a normal one does whose variance grows with the distance.
        let normal = |&place: &usize| {
            let [degrees, mean, scale] = self.parameters[place].prior.law.as_student_t()?;
            let z = (dot(self.subject(place), &self.means) - mean) / scale;
            Some((
                self.subject(place),
                mean,
                scale * (1.0 + (z * z - 1.0) / (degrees + 1.0)).sqrt(),
            ))
        };
        let priors = Vec::from_iter(places.iter().filter_map(normal));
        let mut term = self.means.clone();
        let mut total = vec![0.0; self.len()];
        let mut last_square = f64::INFINITY;
        for power in 1..=TERMS {
            let mut force = vec![0.0; self.len()];
            let mut square = 0.0;
            for &(subject, mean, sd) in &priors {
                let gap = dot(subject, &term) - if power == 1 { mean } else { 0.0 };
                let weight = gap / sd / sd;
                square += weight * gap;
                force.iter_mut().zip(subject).for_each(|(sum, entry)| *sum += weight * entry);
            }
            // A posterior at odds with its prior can be the wider of the two, and the series then grows.
            if square >= std::mem::replace(&mut last_square, square) {
                break;
            }
            term = self.covariance.iter().map(|row| dot(row, &force)).collect();
            total.iter_mut().zip(&term).for_each(|(sum, entry)| *sum += entry);
        }
        (0..self.len()).filter(|&j| total[j].abs() > self.covariance[j][j].sqrt()).collect()
    }
}

/// Whether a parameter that is no coefficient would move by over its sd under a flat prior. Dividing its marginal posterior by
/// its prior gives that posterior, as far out as the run has seen.
pub(super) fn is_moved(place: usize, description: &Description, posterior: &Posterior) -> bool {
    let entry = &description.parameters[place];
    let log_prior = |value: f64| match (entry.prior.law.on_positive(), entry.prior.law.lkj_shape())
    {
        (Some(law), _) => {
            let x = if entry.prior.subject == Subject::Root { value.sqrt() } else { value };
            let level = law.log_density([x; LANES], [x.ln(); LANES])[0][0];
            // For a variance, flat means flat in its logarithm.
            level + if entry.block == Block::ResidualVariance { x.ln() } else { 0.0 }
        }
        // For correlations, flat means uniform over their matrices.
        (None, shape) => (shape.unwrap_or(1.0) - 1.0) * (-value * value).ln_1p(),
    };
    let point = |index: usize| {
        let probability = (index as f64 + 0.5) / QUANTILES as f64;
        let level = log_prior(posterior.marginals()[place].quantile(probability)?.value());
        level.is_finite().then(|| (normal::quantile(probability), level))
    };
    let points = Vec::from_iter((0..QUANTILES).filter_map(point));
    let least = points.iter().map(|it| it.1).fold(f64::INFINITY, f64::min);
    let weights = Vec::from_iter(points.iter().map(|(_, level)| (least - level).exp()));
    let moment: f64 = points.iter().zip(&weights).map(|((score, _), weight)| score * weight).sum();
    moment.abs() > weights.iter().sum()
}
