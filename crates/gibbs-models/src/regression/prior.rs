use nalgebra::{DMatrix, DVector};

use crate::ModelError;
use crate::error::check_size;
use crate::regression::design::is_moderate;

/// The prior on a regression's coefficients: flat, or any multivariate normal law.
///
/// Matrices are given one row after another. The normal constructors fail with
/// [`ModelError::LengthMismatch`] or [`ModelError::InvalidPrior`].
#[derive(Debug, Clone)]
pub struct Prior(Option<NormalPrior>);

/// Held as square roots, which lose half as many digits as the covariance would.
#[derive(Debug, Clone)]
pub(crate) struct NormalPrior {
    pub(crate) mean: DVector<f64>,
    /// Turns β − mean into independent standard normals.
    pub(crate) whitening: DMatrix<f64>,
    /// Its inverse.
    pub(crate) colouring: DMatrix<f64>,
}

impl Prior {
    /// Makes the improper uniform prior. A model refuses it unless the posterior is proper.
    pub fn flat() -> Self {
        Self(None)
    }

    /// Makes independent normal laws with these means and standard deviations.
    ///
    /// # Errors
    /// See [`Prior`].
    pub fn independent(means: &[f64], sds: &[f64]) -> Result<Self, ModelError> {
        Self::on_combinations(DMatrix::identity(means.len(), means.len()).as_slice(), means, sds)
    }

    /// Makes independent normal laws on linear combinations of the coefficients, one for each row
    /// of the invertible matrix `combinations`: say the slopes, and the prediction at the mean
    /// predictors.
    ///
    /// # Errors
    /// See [`Prior`].
    pub fn on_combinations(
        combinations: &[f64],
        means: &[f64],
        sds: &[f64],
    ) -> Result<Self, ModelError> {
        check_size("list of prior sds", means.len(), sds.len())?;
        let mut whitening = square_matrix("matrix of combinations", means, combinations)?;
        if !sds.iter().all(|&sd| sd > 0.0 && is_moderate(sd) && is_moderate(1.0 / sd)) {
            return Err(ModelError::InvalidPrior("each sd must be between 1e-100 and 1e100"));
        }
        let mut colouring = (whitening.clone().lu().try_inverse())
            .ok_or(ModelError::InvalidPrior("the combinations must be linearly independent"))?;
        let mean = &colouring * DVector::from_column_slice(means);
        for (index, &sd) in sds.iter().enumerate() {
            whitening.row_mut(index).unscale_mut(sd);
            colouring.column_mut(index).scale_mut(sd);
        }
        Ok(Self(Some(NormalPrior { mean, whitening, colouring })))
    }

    /// Makes the normal law with this mean and covariance.
    ///
    /// # Errors
    /// See [`Prior`].
    pub fn normal(mean: &[f64], covariance: &[f64]) -> Result<Self, ModelError> {
        const INVALID: ModelError =
            ModelError::InvalidPrior("the covariance must be symmetric and positive definite");
        let covariance = square_matrix("prior covariance", mean, covariance)?;
        let size = mean.len();
        let is_symmetric = |i: usize, j: usize| {
            let scale = (covariance[(i, i)] * covariance[(j, j)]).sqrt();
            (covariance[(i, j)] - covariance[(j, i)]).abs() <= 1e-10 * scale
        };
        if !(0..size).all(|i| (0..i).all(|j| is_symmetric(i, j))) {
            return Err(INVALID);
        }
        let colouring = covariance.cholesky().ok_or(INVALID)?.unpack();
        let whitening =
            colouring.solve_lower_triangular(&DMatrix::identity(size, size)).ok_or(INVALID)?;
        Ok(Self(Some(NormalPrior { mean: DVector::from_column_slice(mean), whitening, colouring })))
    }

    /// Returns the mean of a normal prior, and a matrix that turns a deviation from that mean into
    /// independent standard normals. It gives `None` for a flat prior.
    pub fn whitening(&self) -> Option<(&[f64], Vec<f64>)> {
        let normal = self.0.as_ref()?;
        Some((normal.mean.as_slice(), normal.whitening.transpose().as_slice().to_vec()))
    }

    /// The normal law, checked against the design's width; `None` if flat.
    pub(crate) fn for_columns(&self, columns: usize) -> Result<Option<&NormalPrior>, ModelError> {
        if let Some(normal) = &self.0 {
            check_size("prior mean", columns, normal.mean.len())?;
        }
        Ok(self.0.as_ref())
    }
}

fn square_matrix(
    name: &'static str,
    mean: &[f64],
    values: &[f64],
) -> Result<DMatrix<f64>, ModelError> {
    check_size(name, mean.len() * mean.len(), values.len())?;
    if mean.is_empty() || !mean.iter().chain(values).all(|&value| is_moderate(value)) {
        return Err(ModelError::InvalidPrior(
            "it needs one or more values, all finite and within ±1e100",
        ));
    }
    Ok(DMatrix::from_row_slice(mean.len(), mean.len(), values))
}
