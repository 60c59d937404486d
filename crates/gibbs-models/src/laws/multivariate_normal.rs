use inverse_cdf::normal;
use smallvec::SmallVec;

use super::error::finite;
use super::{Law, LawError};
use crate::algebra::kernels::triangle;

type Values = SmallVec<[f64; 8]>;

/// The multivariate normal law. Up to 8 dimensions, it allocates nothing.
///
/// A matrix is given as a function of its row and column, and only its lower triangle is read.
/// Forming the law takes time O(p³).
#[derive(Debug, Clone, PartialEq)]
pub struct MultivariateNormal {
    mean: Values,
    factor: Factor,
    /// Whether the factor is that of the precision, and not of the covariance.
    is_of_precision: bool,
}

impl MultivariateNormal {
    /// Makes the law with this mean and covariance matrix.
    ///
    /// # Errors
    /// Unless the mean is finite and the matrix is positive definite.
    pub fn new(
        mean: impl IntoIterator<Item = f64>,
        covariance: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, LawError> {
        let mean: Values = mean.into_iter().collect();
        let factor = Factor::new(mean.len(), "covariance", covariance)?;
        Self { mean, factor, is_of_precision: false }.checked()
    }

    /// Makes the law in the form that conjugate updates give: with the `precision` matrix Q and the
    /// `linear` term b, the log density is b·x − xᵀQx/2 and a constant, so the mean is Q⁻¹b.
    ///
    /// # Errors
    /// It fails as [`new`](Self::new).
    pub fn canonical(
        linear: impl IntoIterator<Item = f64>,
        precision: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, LawError> {
        let mut mean: Values = linear.into_iter().collect();
        let factor = Factor::new(mean.len(), "precision", precision)?;
        factor.solve(&mut mean);
        factor.solve_transposed(&mut mean);
        Self { mean, factor, is_of_precision: true }.checked()
    }

    fn checked(self) -> Result<Self, LawError> {
        self.mean.iter().try_for_each(|&it| finite("a normal mean", it).map(drop))?;
        Ok(self)
    }
}

impl Law for MultivariateNormal {
    fn dimension(&self) -> usize {
        self.mean.len()
    }

    fn draw(&self, uniforms: &[f64], value: &mut [f64]) {
        if uniforms.len() != self.mean.len() || value.len() != self.mean.len() {
            return value.fill(f64::NAN);
        }
        value.iter_mut().zip(uniforms).for_each(|(x, &u)| *x = normal::quantile(u));
        if self.is_of_precision {
            self.factor.solve_transposed(value);
        } else {
            self.factor.multiply(value);
        }
        value.iter_mut().zip(&self.mean).for_each(|(x, mean)| *x += mean);
    }

    fn log_density(&self, value: &[f64]) -> f64 {
        if value.len() != self.mean.len() {
            return f64::NAN;
        }
        let mut scores: Values = value.iter().zip(&self.mean).map(|(x, mean)| x - mean).collect();
        let mut log_scale: f64 = (0..value.len()).map(|i| self.factor.row(i)[i].ln()).sum();
        if self.is_of_precision {
            self.factor.multiply_transposed(&mut scores);
        } else {
            self.factor.solve(&mut scores);
            log_scale = -log_scale;
        }
        log_scale + scores.into_iter().map(normal::log_density).sum::<f64>()
    }
}

/// A lower Cholesky factor, one row after another. Its methods work in place.
#[derive(Debug, Clone, PartialEq)]
struct Factor(SmallVec<[f64; 36]>);

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

impl Factor {
    fn new(
        size: usize,
        name: &str,
        matrix: impl Fn(usize, usize) -> f64,
    ) -> Result<Self, LawError> {
        let mut factor = Self(SmallVec::with_capacity(triangle(size)));
        for i in 0..size {
            let mut row: Values = (0..i).map(|j| matrix(i, j)).collect();
            factor.solve(&mut row);
            let pivot = matrix(i, i) - dot(&row, &row);
            if !(pivot > 0.0 && pivot.is_finite()) {
                return Err(LawError::new(format!(
                    "a normal {name} matrix is not positive definite at column {i}; check its entries up to there"
                )));
            }
            factor.0.extend(row.into_iter().chain([pivot.sqrt()]));
        }
        Ok(factor)
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.0[triangle(i)..=triangle(i) + i]
    }

    fn solve(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            x[i] = (x[i] - dot(self.row(i), &x[..i])) / self.row(i)[i];
        }
    }

    fn solve_transposed(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let solved = x[i] / self.row(i)[i];
            x[..i].iter_mut().zip(self.row(i)).for_each(|(x, entry)| *x -= entry * solved);
            x[i] = solved;
        }
    }

    fn multiply(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            x[i] = dot(self.row(i), x);
        }
    }

    fn multiply_transposed(&self, x: &mut [f64]) {
        for i in 0..x.len() {
            let own = std::mem::take(&mut x[i]);
            x.iter_mut().zip(self.row(i)).for_each(|(x, entry)| *x += entry * own);
        }
    }
}
