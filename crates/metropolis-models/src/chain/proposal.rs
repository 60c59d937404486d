use std::array::from_fn;

use gibbs_models::{LANES, Lanes, SweepError, Warp};
use inverse_cdf::gamma::Gamma;

use crate::algebra::{ZERO, squared_length, vectorized};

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
}

impl Proposal {
    /// `degrees` must be above 2.
    pub(crate) fn new(dimension: usize, degrees: f64, warps: &[Warp]) -> Result<Self, SweepError> {
        Ok(Self {
            dimension: dimension as f64,
            gamma: Gamma::new(degrees / 2.0)?,
            warps: warps.to_vec(),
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
        self.gamma.quantiles(uniforms, &mut draws)?;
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
        Ok(())
    }

    /// The log of its density over the standard normal's at `to`, less the same at `from`.
    pub(crate) fn log_gain(&self, from: &[Lanes], to: &[Lanes]) -> Lanes {
        let (before, after) = (self.measure(from), self.measure(to));
        let degrees = 2.0 * self.gamma.shape();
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
