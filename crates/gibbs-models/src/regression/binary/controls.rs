//! Control variates from the gradient of the log posterior, around its mode.
//!
//! With δ the distance from the mode, Σ the Laplace covariance and c = Σ·∇ln π, what is left in
//! δ + c is mostly the posterior's skew: Σ·Σᵢ rowᵢ·hᵢ·(rowᵢ·δ)², where hᵢ is half the third
//! derivative of row i's log likelihood. Stein's identity says that (rowᵢ·δ)(rowᵢ·c) has the mean
//! −rowᵢᵀΣrowᵢ, which takes that term out too.

use std::array::from_fn;

use nalgebra::{DMatrix, DVector};

use super::mode::{Laplace, Likelihood};
use super::whitened::Whitened;
use crate::algebra::affine_map::AffineMap;
use crate::algebra::kernels::{MAX_CHUNK_ROWS, Matrix};
use crate::{ControlVariates, LANES, Lanes, NormalApproximation, SweepError};

#[derive(Debug, Clone)]
pub(super) struct Controls {
    pub(super) approximation: NormalApproximation,
    /// The multiply-adds of [`Self::evaluate`] for one chain.
    pub(super) cost: u64,
    likelihood: Likelihood,
    mode: DVector<f64>,
    covariance: Matrix,
    /// From whitened deviations to those of the parameters, in sds.
    standardize: Matrix,
    prior_gradient: AffineMap,
    /// For each row, its margin at the mode and hᵢ.
    skews: Vec<[f64; 2]>,
    /// Σᵢ rowᵢ·hᵢ·rowᵢᵀΣrowᵢ.
    skew_offset: DVector<f64>,
}

impl Controls {
    /// None if the approximation overflows.
    pub(super) fn new(model: &Whitened, likelihood: Likelihood, laplace: &Laplace) -> Option<Self> {
        let Laplace { mode, colouring } = laplace;
        let mut root = &model.inverse_factor * colouring;
        let approximation =
            NormalApproximation::from_root(&(&model.inverse_factor * mode), &mut root)?;
        let sds = approximation.sds();
        let standardize =
            DMatrix::from_fn(sds.len(), sds.len(), |i, j| model.inverse_factor[(i, j)] / sds[i]);

        let margins = model.margins(mode);
        let skews: Vec<[f64; 2]> =
            margins.iter().map(|&margin| [margin, 0.5 * (likelihood.terms)(margin)[3]]).collect();
        let variances = model.squared_lengths(colouring);
        let weights = skews.iter().zip(variances).map(|([_, skew], variance)| skew * variance);
        Some(Self {
            approximation,
            cost: (60 * skews.len() + 4 * model.rows.product_cost() + 8 * mode.len().pow(2)) as u64,
            likelihood,
            mode: mode.clone(),
            covariance: Matrix::from_dense(&(colouring * colouring.transpose())),
            standardize: Matrix::from_dense(&standardize),
            prior_gradient: AffineMap::new(model.prior_shift.clone(), &-&model.prior_precision)
                .ok()?,
            skew_offset: model.row_sum(weights),
            skews,
        })
    }

    pub(super) fn evaluate(
        &self,
        rows: &Matrix,
        coefficients: &[Lanes],
        out: &mut ControlVariates,
        work: &mut Vec<Lanes>,
    ) -> Result<(), SweepError> {
        let columns = self.mode.len();
        work.resize(2 * columns + MAX_CHUNK_ROWS + self.skews.len(), [0.0; LANES]);
        let (sum, work) = work.split_at_mut(columns);
        let (step, work) = work.split_at_mut(columns);
        let (buffer, margins) = work.split_at_mut(MAX_CHUNK_ROWS);
        let (covariance, standardize) = (self.covariance.whole(), self.standardize.whole());

        self.prior_gradient.apply(coefficients, sum);
        for (chunk, margins) in rows.chunks().zip(margins.chunks_mut(rows.chunk_rows())) {
            let slopes = &mut buffer[..margins.len()];
            chunk.multiply(coefficients, margins);
            (self.likelihood.slopes)(margins.as_flattened(), slopes.as_flattened_mut())?;
            chunk.add_transposed(slopes, sum);
        }
        covariance.multiply(sum, step);
        standardize.multiply(step, &mut out.scores);

        sum.iter_mut().zip(&self.skew_offset).for_each(|(sum, &offset)| *sum = [offset; LANES]);
        let per_row = margins.chunks(rows.chunk_rows()).zip(self.skews.chunks(rows.chunk_rows()));
        for (chunk, (margins, skews)) in rows.chunks().zip(per_row) {
            let products = &mut buffer[..margins.len()];
            chunk.multiply(step, products);
            for ((product, margin), [at_mode, skew]) in products.iter_mut().zip(margins).zip(skews)
            {
                *product = from_fn(|lane| skew * (margin[lane] - at_mode) * product[lane]);
            }
            chunk.add_transposed(products, sum);
        }
        covariance.multiply(sum, step);
        standardize.multiply(step, &mut out.means);

        for ((deviation, lanes), mode) in step.iter_mut().zip(coefficients).zip(&self.mode) {
            *deviation = lanes.map(|value| value - mode);
        }
        standardize.multiply(step, &mut out.deviations);
        for (j, (x, score)) in out.deviations.iter().zip(&out.scores).enumerate() {
            out.means[j] = from_fn(|lane| x[lane] + score[lane] + out.means[j][lane]);
            out.squares[j] = from_fn(|lane| 1.0 + x[lane] * (x[lane] + score[lane]));
        }
        Ok(())
    }
}
