use std::array::from_fn;

use inverse_cdf::{logistic, normal};
use nalgebra::{DMatrix, DVector};

use crate::algebra::kernels::{MAX_CHUNK_ROWS, Matrix};
use crate::error::check_size;
use crate::sampler::check_length;
use crate::{ControlVariates, Design, LANES, Lanes, ModelError, Sampler, SweepError};

/// How a regression's mean response depends on its linear predictor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Link {
    /// As in [`Linear`](crate::Linear).
    Identity,
    /// As in [`Probit`](crate::Probit).
    Probit,
    /// As in [`Logistic`](crate::Logistic).
    Logit,
}

/// The mean response at each row of a new design: a function whose posterior expectation is the
/// prediction for that row.
///
/// The link's first two Taylor terms about the sampler's normal approximation are replaced by terms
/// of the same expectation and less noise.
#[derive(Debug, Clone)]
pub struct MeanResponse {
    link: Link,
    rows: Matrix,
    columns: usize,
    /// Of the approximation, if there is one.
    sds: Vec<f64>,
    expansions: Vec<Expansion>,
}

/// One row's linear predictor under the approximation, and the link there.
#[derive(Debug, Clone, Copy, Default)]
struct Expansion {
    mean: f64,
    variance: f64,
    slope: f64,
    half_curvature: f64,
}

impl MeanResponse {
    /// Prepares the function for the rows of `design`, whose columns belong to the first parameters
    /// of `sampler`.
    ///
    /// # Errors
    /// It fails with [`ModelError::LengthMismatch`] unless there is one for each coefficient, which
    /// is all of the parameters, or all but σ² under [`Link::Identity`].
    pub fn new(sampler: &impl Sampler, design: Design<'_>, link: Link) -> Result<Self, ModelError> {
        let (columns, size) = (design.column_count(), sampler.parameter_count());
        check_size("new row", size.saturating_sub(usize::from(link == Link::Identity)), columns)?;
        let mut rows = Matrix::zeros(design.row_count(), columns);
        rows.rows_mut().zip(design.rows()).for_each(|(out, row)| out.copy_from_slice(row));
        let (mut sds, mut expansions) =
            (Vec::new(), vec![Expansion::default(); design.row_count()]);
        if let Some(normal) = sampler
            .normal_approximation()
            .filter(|it| it.marginal_scores().is_none() && link != Link::Identity)
        {
            check_size("normal approximation", size, normal.sds().len())?;
            sds = normal.sds().to_vec();
            let correlations = DMatrix::from_row_slice(size, size, normal.correlations());
            for (expansion, row) in expansions.iter_mut().zip(design.rows()) {
                let mean = row.iter().zip(normal.means()).map(|(x, mean)| x * mean).sum();
                let scaled = DVector::from_fn(size, |j, _| row[j] * sds[j]);
                let [slope, curvature] = link.derivatives(mean);
                let variance = scaled.dot(&(&correlations * &scaled));
                *expansion = Expansion { mean, variance, slope, half_curvature: curvature / 2.0 };
            }
        }
        Ok(Self { link, rows, columns, sds, expansions })
    }

    /// Returns the number of new rows.
    pub fn row_count(&self) -> usize {
        self.expansions.len()
    }

    /// Returns roughly how many multiply-adds one chain's evaluation takes.
    pub fn cost(&self) -> u64 {
        let per_row =
            if self.link == Link::Identity { self.columns } else { 3 * self.columns + 60 };
        (self.row_count() * (per_row + 20)) as u64
    }

    /// Writes each row's mean response. `means` is any function of the same state with the same
    /// expectation as `parameters`, such as `parameters` itself.
    ///
    /// # Errors
    /// It fails with [`SweepError::LengthMismatch`].
    pub fn evaluate(
        &self,
        parameters: &[Lanes],
        means: &[Lanes],
        controls: Option<&ControlVariates>,
        out: &mut [Lanes],
    ) -> Result<(), SweepError> {
        let size = self.columns + usize::from(self.link == Link::Identity);
        check_length("output", self.row_count(), out.len())?;
        [parameters, means].iter().try_for_each(|it| check_length("state", size, it.len()))?;
        let link = match self.link {
            Link::Identity => {
                self.rows.whole().multiply(&means[..self.columns], out);
                return Ok(());
            }
            Link::Probit => normal::cdfs,
            Link::Logit => logistic::cdfs,
        };
        let scores = controls.iter().flat_map(|controls| &controls.scores).zip(&self.sds);
        let steps: Vec<Lanes> = scores.map(|(lanes, sd)| lanes.map(|score| score * sd)).collect();
        let (mut predictors, mut other) =
            ([[0.0; LANES]; MAX_CHUNK_ROWS], [[0.0; LANES]; MAX_CHUNK_ROWS]);
        let chunk_rows = self.rows.chunk_rows();
        let chunks = out.chunks_mut(chunk_rows).zip(self.expansions.chunks(chunk_rows));
        for (rows, (out, expansions)) in self.rows.chunks().zip(chunks) {
            let (predictors, other) = (&mut predictors[..out.len()], &mut other[..out.len()]);
            rows.multiply(parameters, predictors);
            link(predictors.as_flattened(), out.as_flattened_mut())?;
            rows.multiply(means, other);
            for (i, at) in expansions.iter().enumerate() {
                out[i] = from_fn(|lane| {
                    out[i][lane] + at.slope * (other[i][lane] - predictors[i][lane])
                });
            }
            if steps.len() == self.columns {
                rows.multiply(&steps, other);
                for (i, at) in expansions.iter().enumerate() {
                    let control = |lane: usize| {
                        (predictors[i][lane] - at.mean) * other[i][lane] + at.variance
                    };
                    out[i] = from_fn(|lane| out[i][lane] + at.half_curvature * control(lane));
                }
            }
        }
        Ok(())
    }
}

impl Link {
    /// The first two of the mean response.
    fn derivatives(self, predictor: f64) -> [f64; 2] {
        match self {
            Self::Identity => [1.0, 0.0],
            Self::Probit => {
                let density = normal::log_density(predictor).exp();
                [density, -predictor * density]
            }
            Self::Logit => {
                let [success, failure] = [predictor, -predictor].map(logistic::cdf);
                [success * failure, success * failure * (failure - success)]
            }
        }
    }
}
