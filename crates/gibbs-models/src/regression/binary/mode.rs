//! The posterior mode by Newton's method, which also finds out when there is none.

use nalgebra::{DMatrix, DVector};

use super::whitened::Whitened;
use crate::ModelError;

const MAX_STEPS: usize = 200;
const MAX_HALVINGS: i32 = 40;

/// One row's log likelihood at a margin, its slope, minus its second derivative, and its third.
type Terms = fn(f64) -> [f64; 4];

/// The log probability of a success, as a function of the margin.
#[derive(Debug, Clone, Copy)]
pub(super) struct Likelihood {
    pub(super) terms: Terms,
    /// The slope alone, at many margins.
    pub(super) slopes: fn(&[f64], &mut [f64]) -> Result<(), inverse_cdf::Error>,
}

/// A normal approximation of the posterior.
#[derive(Debug, Clone)]
pub(super) struct Laplace {
    pub(super) mode: DVector<f64>,
    /// A square root of the covariance.
    pub(super) colouring: DMatrix<f64>,
}

impl Laplace {
    /// The largest ratio, over all directions, of the coefficients' variance to their variance given
    /// the latents (Liu, Wong and Kong, Biometrika 81, 1994). `weight` gives a row's share of the
    /// conditional precision at a margin.
    pub(super) fn relaxation_time(
        &self,
        model: &Whitened,
        weight: impl Fn(f64) -> f64,
    ) -> Option<f64> {
        const POWER_STEPS: usize = 12;
        let weights = model.margins(&self.mode).map(weight);
        let mut direction =
            DVector::from_fn(model.columns(), |j, _| 1.5 + (j as f64).cos()).normalize();
        let mut ratio = 1.0;
        for _ in 0..POWER_STEPS {
            let step = &self.colouring * &direction;
            let changes = model.margins(&step).component_mul(&weights);
            direction = self
                .colouring
                .tr_mul(&(model.row_sum(changes.iter().copied()) + &model.prior_precision * step));
            ratio = direction.normalize_mut();
        }
        ratio.is_finite().then_some(ratio)
    }
}

/// With a flat prior and a design of full rank, the posterior is proper exactly when the mode
/// exists (Chen and Shao, Proc. AMS 129, 2001). When it does not, Newton's steps settle on a
/// direction along which no row's margin falls.
pub(super) fn laplace(model: &Whitened, likelihood: Terms) -> Result<Laplace, ModelError> {
    let identity = DMatrix::identity(model.columns(), model.columns());
    let mut found = Laplace { mode: DVector::zeros(model.columns()), colouring: identity.clone() };
    let mut step = found.mode.clone();
    for _ in 0..MAX_STEPS {
        let terms: Vec<[f64; 4]> =
            model.margins(&found.mode).iter().map(|&margin| likelihood(margin)).collect();
        let Some(cholesky) = curvature(model, &terms).cholesky() else { break };
        let Some(colouring) = cholesky.l().tr_solve_lower_triangular(&identity) else { break };
        found.colouring = colouring;
        let gradient = model.shifted_row_sum(terms.iter().map(|term| term[1]))
            - &model.prior_precision * &found.mode;
        step = cholesky.solve(&gradient);

        let change = model.margins(&step);
        if change.amax() < 1e-7 {
            return Ok(found);
        }
        if model.is_flat && change.min() >= -1e-9 * change.max() {
            break;
        }
        // The allowance keeps rounding from rejecting the last, tiny steps.
        let level = log_posterior(model, likelihood, &found.mode);
        let candidates =
            (0..MAX_HALVINGS).map(|halvings| &found.mode + &step * 0.5_f64.powi(halvings));
        match { candidates }
            .find(|next| log_posterior(model, likelihood, next) >= level - 1e-10 * level.abs())
        {
            Some(next) => found.mode = next,
            None => break,
        }
    }
    // Under a proper prior any start is valid, so the last point will do.
    if model.is_flat { Err(separated_along(model, &step)) } else { Ok(found) }
}

fn log_posterior(model: &Whitened, likelihood: Terms, at: &DVector<f64>) -> f64 {
    let log_prior = at.dot(&(&model.prior_shift - 0.5 * &model.prior_precision * at));
    log_prior + model.margins(at).iter().map(|&margin| likelihood(margin)[0]).sum::<f64>()
}

fn curvature(model: &Whitened, terms: &[[f64; 4]]) -> DMatrix<f64> {
    let (mut sum, mut terms) = (model.prior_precision.clone(), terms.iter());
    for mut block in model.blocks() {
        for (mut row, term) in block.column_iter_mut().zip(&mut terms) {
            row *= term[2].max(0.0).sqrt();
        }
        sum.gemm(1.0, &block, &block.transpose(), 1.0);
    }
    sum
}

fn separated_along(model: &Whitened, direction: &DVector<f64>) -> ModelError {
    let coefficients = &model.inverse_factor * direction;
    let share = |j: usize| coefficients[j].abs() * model.factor.column(j).norm() / direction.norm();
    ModelError::Separated { columns: (0..model.columns()).filter(|&j| share(j) > 1e-5).collect() }
}
