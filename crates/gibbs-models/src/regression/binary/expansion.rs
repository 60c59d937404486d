//! Parameter expansion for probit regression (Liu and Wu, JASA 94, 1999).
//!
//! With the coefficients integrated out, the latents z have the density exp(−Q(z)/2) on a cone,
//! where Q(z) is the least of ‖z − rows·γ‖² + γᵀPγ over γ, and P is the prior's precision. Scaling
//! them by g, with g²·Q(z) drawn from χ²ₙ, keeps that law. It moves the chain along the direction in
//! which it is slowest.

use std::array::from_fn;

use inverse_cdf::gamma::Gamma;

use super::whitened::Whitened;
use crate::algebra::kernels::{Matrix, add_squared_gaps};
use crate::{LANES, Lanes, SweepError};

#[derive(Debug, Clone)]
pub(super) struct Expansion {
    half_chi_squared: Gamma,
    /// None for a flat prior.
    prior_precision: Option<Matrix>,
}

impl Expansion {
    /// None if the prior's mean is not 0, since Q then gains a linear term.
    pub(super) fn new(model: &Whitened) -> Option<Self> {
        let half_chi_squared = Gamma::new(model.rows.row_count() as f64 / 2.0).ok()?;
        let prior_precision = (!model.is_flat).then(|| Matrix::from_dense(&model.prior_precision));
        model
            .prior_shift
            .iter()
            .all(|&it| it == 0.0)
            .then_some(Self { half_chi_squared, prior_precision })
    }

    /// Scales the conditional `mean` as the latents would be. `squares` is their squared distance
    /// from rows·`coefficients`.
    pub(super) fn rescale(
        &self,
        mean: &mut [Lanes],
        coefficients: &[Lanes],
        mut squares: Lanes,
        uniforms: &Lanes,
        work: &mut [Lanes],
    ) -> Result<(), SweepError> {
        if let Some(precision) = &self.prior_precision {
            precision.whole().multiply(coefficients, work);
            for (product, value) in work.iter().zip(coefficients) {
                squares = from_fn(|lane| squares[lane] + product[lane] * value[lane]);
            }
        }
        // Q is taken from the last coefficients: as ‖z‖² − ‖mean‖², large latents would cancel.
        let (mut excess, mut draws) = ([0.0; LANES], [0.0; LANES]);
        add_squared_gaps(mean, coefficients, &mut excess);
        self.half_chi_squared.quantiles(uniforms, &mut draws)?;
        let scales: Lanes =
            from_fn(|lane| (2.0 * draws[lane] / (squares[lane] - excess[lane])).sqrt());
        // Only rounding can leave Q at 0 or below.
        let scales = scales.map(|scale| if scale.is_normal() { scale } else { 1.0 });
        mean.iter_mut().for_each(|lanes| *lanes = from_fn(|lane| lanes[lane] * scales[lane]));
        Ok(())
    }
}
