use nalgebra::{DMatrix, DVector};

use crate::algebra::factorization::normalize_rows;
use crate::error::check_size;
use crate::{ModelError, Warp};

/// A normal law near the posterior of a sampler's parameters. How near decides only what its
/// [`ControlVariates`](crate::ControlVariates) gain: a poor one biases nothing.
#[derive(Debug, Clone, PartialEq)]
pub struct NormalApproximation {
    means: Vec<f64>,
    sds: Vec<f64>,
    correlations: Vec<f64>,
    warps: Vec<Warp>,
    marginal_scores: Option<Vec<bool>>,
}

impl NormalApproximation {
    /// Makes the law from its means, sds and correlations. `correlations` is a symmetric matrix
    /// with ones on its diagonal, given one row after another.
    ///
    /// # Errors
    /// It fails with [`ModelError::LengthMismatch`] and [`ModelError::InvalidApproximation`].
    pub fn new(means: &[f64], sds: &[f64], correlations: &[f64]) -> Result<Self, ModelError> {
        let size = means.len();
        check_size("list of sds", size, sds.len())?;
        check_size("matrix of correlations", size * size, correlations.len())?;
        let is_correlation = |(at, &value): (usize, &f64)| match (at / size, at % size) {
            (i, j) if i == j => value == 1.0,
            (i, j) => value.abs() <= 1.0 && value == correlations[j * size + i],
        };
        let is_valid = means.iter().all(|mean| mean.is_finite())
            && sds.iter().all(|&sd| sd > 0.0 && sd.is_normal())
            && correlations.iter().enumerate().all(is_correlation);
        if !is_valid {
            return Err(ModelError::InvalidApproximation);
        }
        Ok(Self {
            means: means.to_vec(),
            sds: sds.to_vec(),
            correlations: correlations.to_vec(),
            warps: Vec::new(),
            marginal_scores: None,
        })
    }

    /// Adds a [`Warp`] for each standardized parameter. Quantiles are then estimated around those skewed
    /// laws, which cuts their error if the laws are nearer the posterior's. It biases nothing.
    ///
    /// # Errors
    /// It fails with [`ModelError::LengthMismatch`].
    pub fn with_warps(self, warps: &[Warp]) -> Result<Self, ModelError> {
        check_size("list of warps", self.means.len(), warps.len())?;
        Ok(Self { warps: warps.to_vec(), ..self })
    }

    /// Says that each score obeys Stein's identity for functions of its own parameter alone, and tells for each parameter whether
    /// it `has_score` at all. That suits parameters which are not linear in the coordinates of the gradient. Correlations then
    /// come from the draws, as do the quantiles of a parameter without a score.
    ///
    /// # Errors
    /// It fails with [`ModelError::LengthMismatch`].
    pub fn with_marginal_scores(self, has_score: &[bool]) -> Result<Self, ModelError> {
        check_size("list of scores", self.means.len(), has_score.len())?;
        Ok(Self { marginal_scores: Some(has_score.to_vec()), ..self })
    }

    /// Returns what [`with_marginal_scores`](Self::with_marginal_scores) was given. Without that, the scores are those of the
    /// joint posterior.
    pub fn marginal_scores(&self) -> Option<&[bool]> {
        self.marginal_scores.as_deref()
    }

    /// Returns each parameter's warp, or none if they were not given.
    pub fn warps(&self) -> &[Warp] {
        &self.warps
    }

    /// From a square root of the covariance, which becomes one of the correlations.
    pub(crate) fn from_root(means: &DVector<f64>, root: &mut DMatrix<f64>) -> Option<Self> {
        let sds = normalize_rows(root);
        let mut correlations = (&*root * root.transpose()).map(|value| value.clamp(-1.0, 1.0));
        correlations.fill_upper_triangle_with_lower_triangle();
        correlations.fill_diagonal(1.0);
        Self::new(means.as_slice(), &sds, correlations.as_slice()).ok()
    }

    /// Returns each parameter's mean.
    pub fn means(&self) -> &[f64] {
        &self.means
    }

    /// Returns each parameter's sd.
    pub fn sds(&self) -> &[f64] {
        &self.sds
    }

    /// Returns the correlations, one row after another.
    pub fn correlations(&self) -> &[f64] {
        &self.correlations
    }
}
