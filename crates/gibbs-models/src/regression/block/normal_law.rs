//! The conditional law of a block of coefficients: for a whole batch, and for one lane of it.

use coupling::{Distance, Law, NormalLaw};
use inverse_cdf::normal;

use crate::algebra::kernels::{solve_transposed, triangle};
use crate::{Lanes, SweepError};

/// A square root L of each lane's precision matrix L·Lᵀ.
#[derive(Clone, Copy)]
pub(crate) enum PrecisionRoot<'a> {
    Identity,
    Diagonal(&'a [Lanes]),
    Triangle(&'a [Lanes]),
}

/// A multivariate normal law in each lane.
#[derive(Clone, Copy)]
pub(crate) struct NormalLaws<'a> {
    pub(crate) mean: &'a [Lanes],
    pub(crate) root: PrecisionRoot<'a>,
}

impl<'a> NormalLaws<'a> {
    pub(crate) fn draw(self, uniforms: &[Lanes], out: &mut [Lanes]) -> Result<(), SweepError> {
        normal::quantiles(uniforms.as_flattened(), out.as_flattened_mut())?;
        match self.root {
            PrecisionRoot::Identity => {}
            PrecisionRoot::Diagonal(roots) => {
                out.as_flattened_mut()
                    .iter_mut()
                    .zip(roots.as_flattened())
                    .for_each(|(x, root)| *x /= root);
            }
            PrecisionRoot::Triangle(factor) => solve_transposed(factor, out),
        }
        out.as_flattened_mut()
            .iter_mut()
            .zip(self.mean.as_flattened())
            .for_each(|(x, mean)| *x += mean);
        Ok(())
    }

    pub(crate) fn lane(self, lane: usize) -> LaneLaw<'a> {
        LaneLaw { laws: self, lane }
    }
}

pub(crate) struct LaneLaw<'a> {
    laws: NormalLaws<'a>,
    lane: usize,
}

impl LaneLaw<'_> {
    fn mean_at(&self, index: usize) -> f64 {
        self.laws.mean[index][self.lane]
    }

    fn diagonal(&self, index: usize) -> f64 {
        match self.laws.root {
            PrecisionRoot::Identity => 1.0,
            PrecisionRoot::Diagonal(roots) => roots[index][self.lane],
            PrecisionRoot::Triangle(factor) => factor[triangle(index) + index][self.lane],
        }
    }

    /// Element `index` of Lᵀ·v, less its diagonal term. It reads only later elements of v.
    fn off_diagonal(&self, index: usize, v: impl Fn(usize) -> f64) -> f64 {
        let PrecisionRoot::Triangle(factor) = self.laws.root else { return 0.0 };
        (index + 1..self.dimension())
            .map(|row| factor[triangle(row) + index][self.lane] * v(row))
            .sum()
    }

    fn whitened(&self, index: usize, v: impl Fn(usize) -> f64) -> f64 {
        self.diagonal(index) * v(index) + self.off_diagonal(index, v)
    }

    fn squared_distance_to(&self, point: impl Fn(usize) -> f64) -> f64 {
        (0..self.dimension())
            .map(|index| self.whitened(index, |i| point(i) - self.mean_at(i)).powi(2))
            .sum()
    }

    /// ln det L, with one logarithm for as many factors as cannot overflow.
    fn log_determinant(&self) -> f64 {
        let (mut sum, mut product) = (0.0, 1.0_f64);
        for index in 0..self.dimension() {
            product *= self.diagonal(index);
            if !(1e-100..1e100).contains(&product) {
                (sum, product) = (sum + product.ln(), 1.0);
            }
        }
        sum + product.ln()
    }
}

impl Law for LaneLaw<'_> {
    fn dimension(&self) -> usize {
        self.laws.mean.len()
    }

    fn draw(&self, uniforms: &[f64], value: &mut [f64]) {
        if normal::quantiles(uniforms, value).is_err() {
            return value.fill(f64::NAN);
        }
        for index in (0..value.len()).rev() {
            value[index] =
                (value[index] - self.off_diagonal(index, |i| value[i])) / self.diagonal(index);
        }
        value.iter_mut().enumerate().for_each(|(index, x)| *x += self.mean_at(index));
    }

    fn log_density(&self, value: &[f64]) -> f64 {
        self.log_determinant() - 0.5 * self.squared_distance_to(|i| value[i])
    }
}

impl NormalLaw for LaneLaw<'_> {
    fn mean(&self, out: &mut [f64]) {
        out.iter_mut().enumerate().for_each(|(index, x)| *x = self.mean_at(index));
    }

    fn whiten(&self, deviation: &mut [f64]) {
        for index in 0..deviation.len() {
            deviation[index] = self.whitened(index, |i| deviation[i]);
        }
    }
}

impl Distance for LaneLaw<'_> {
    /// The Mahalanobis distance of the means, with the Fisher distance of the conditional scales.
    fn distance(&self, other: &Self) -> f64 {
        let scale_gap = |index| (other.diagonal(index) / self.diagonal(index) - 1.0).powi(2);
        let scales: f64 = (0..self.dimension()).map(scale_gap).sum();
        (self.squared_distance_to(|i| other.mean_at(i)) + 2.0 * scales).sqrt()
    }
}
