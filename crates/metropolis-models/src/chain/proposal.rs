use std::array::from_fn;

use gibbs_models::{LANES, Lanes, SweepError, Warp};
use inverse_cdf::gamma::Gamma;

use super::{Component, Moves, mixture};
use crate::algebra::{ZERO, squared_length, vectorized, zeros};

/// What independence moves draw from: a multivariate t law with the identity as its covariance, whose
/// first coordinates are then skewed.
///
/// Its tails are polynomial, and so heavier than those of any log-concave posterior.
#[derive(Debug, Clone)]
pub(crate) struct Proposal {
    dimension: f64,
    /// With half the degrees of freedom as its shape.
    gamma: Gamma,
    /// From each of the first coordinates back to the t law's.
    warps: Vec<Warp>,
    components: Vec<Component>,
}

impl Proposal {
    /// The degrees of freedom must be above 2.
    pub(crate) fn new(dimension: usize, moves: &Moves) -> Result<Self, SweepError> {
        Ok(Self {
            dimension: dimension as f64,
            gamma: Gamma::new(moves.degrees / 2.0)?,
            warps: moves.warps.clone(),
            components: moves.components.clone(),
        })
    }

    /// Turns standard normal scores, and one more uniform for their common scale, into a position.
    pub(crate) fn draw(
        &self,
        scores: &[Lanes],
        uniforms: &Lanes,
        out: &mut [Lanes],
    ) -> Result<(), SweepError> {
        let mut draws = ZERO;
        let mut uniforms = *uniforms;
        let picked =
            (!self.components.is_empty()).then(|| mixture::pick(&self.components, &mut uniforms));
        self.gamma.quantiles(&uniforms, &mut draws)?;
        vectorized(
            #[inline(always)]
            || {
                let scales: Lanes =
                    from_fn(|lane| ((self.gamma.shape() - 1.0) / draws[lane]).sqrt());
                for (out, score) in out.iter_mut().zip(scores) {
                    *out = from_fn(|lane| scales[lane] * score[lane]);
                }
                for (out, warp) in out.iter_mut().zip(&self.warps) {
                    out.iter_mut().for_each(|y| *y = warp.inverse(*y));
                }
            },
        );
        if let Some(picked) = picked {
            mixture::place(&self.components, picked, out);
        }
        Ok(())
    }

    /// The log of its density over the standard normal's at `to`, less the same at `from`.
    pub(crate) fn log_gain(&self, from: &[Lanes], to: &[Lanes]) -> Lanes {
        let (before, after) = (self.measure(from), self.measure(to));
        let degrees = 2.0 * self.gamma.shape();
        if !self.components.is_empty() {
            let [old, new] = [from, to].map(|it| self.log_mixture(it));
            return from_fn(|lane| {
                new[lane] - old[lane] + 0.5 * (after.plain[lane] - before.plain[lane])
            });
        }
        from_fn(|lane| {
            let ratio =
                (degrees - 2.0 + after.warped[lane]) / (degrees - 2.0 + before.warped[lane]);
            let stretch = after.stretch[lane] / before.stretch[lane];
            let of_t =
                after.plain[lane] - before.plain[lane] - (degrees + self.dimension) * ratio.ln();
            0.5 * of_t + if self.warps.is_empty() { 0.0 } else { stretch.ln() }
        })
    }

    /// The log of its density at z = 0, up to a constant of the dimension and the warps.
    pub(crate) fn log_peak(&self) -> f64 {
        let ln_gamma = |shape: f64| -1.0 - inverse_cdf::gamma::log_density(shape, 1.0);
        let (shape, half) = (self.gamma.shape(), 0.5 * self.dimension);
        let square: f64 = self.warps.iter().map(|warp| warp.at(0.0)[0].powi(2)).sum();
        let at_mode = ln_gamma(shape + half) - ln_gamma(shape) - half * (shape - 1.0).ln();
        at_mode - (shape + half) * (0.5 * square / (shape - 1.0)).ln_1p()
            + self
                .components
                .first()
                .map_or(0.0, |it| self.log_mixture(&zeros(it.frame.dimension()))[0])
    }

    /// Over the peak of the t law.
    fn log_mixture(&self, position: &[Lanes]) -> Lanes {
        let degrees = 2.0 * self.gamma.shape();
        let of_square =
            |it: f64| -0.5 * (degrees + self.dimension) * (it / (degrees - 2.0)).ln_1p();
        mixture::log_density(&self.components, position, of_square)
    }

    fn measure(&self, position: &[Lanes]) -> Measures {
        vectorized(
            #[inline(always)]
            || {
                let rest = squared_length(&position[self.warps.len()..]);
                let mut found = Measures { plain: rest, warped: rest, stretch: [1.0; LANES] };
                for (z, warp) in position.iter().zip(&self.warps) {
                    for (lane, z) in z.iter().enumerate() {
                        let [y, slope, _] = warp.at(*z);
                        found.plain[lane] += z * z;
                        found.warped[lane] += y * y;
                        found.stretch[lane] *= slope;
                    }
                }
                found
            },
        )
    }
}

/// A position's squared length before and after the warps, and their Jacobian.
struct Measures {
    plain: Lanes,
    warped: Lanes,
    stretch: Lanes,
}
