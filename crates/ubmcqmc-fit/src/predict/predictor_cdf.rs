//! Estimates of a linear predictor's CDF from one state.
//!
//! With r = x + score, Stein's identity turns the CDF at c into Φ(c) − E[r·Φ(min(x, c))·Φ(−max(x, c))/φ(x)].

use std::array::from_fn;

use gibbs_models::Lanes;
use inverse_cdf::normal;

use crate::derived::Reading;

/// Farther out in sds, control variates gain nothing for a CDF, and their terms would overflow.
const CONTROLLED_RANGE: f64 = 4.0;

/// Φ(x)/φ(x) and Φ(−x)/φ(x).
pub(super) type Ratios = [Lanes; 2];

#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    value: f64,
    /// Φ(c) and Φ(−c), if it is controlled.
    tails: Option<[f64; 2]>,
}

/// The clamp only touches values that no controlled node reads.
pub(super) fn ratios(deviations: &[Lanes]) -> Vec<Ratios> {
    let arguments = deviations.iter().map(|x| {
        [1.0, -1.0].map(|sign| from_fn(|lane| (sign * x[lane]).min(2.0 * CONTROLLED_RANGE)))
    });
    let arguments: Vec<Ratios> = arguments.collect();
    let mut ratios = arguments.clone();
    let out = ratios.as_flattened_mut().as_flattened_mut();
    normal::log_cdf_slopes(arguments.as_flattened().as_flattened(), out)
        .unwrap_or_else(|_| out.fill(f64::NAN));
    out.iter_mut().for_each(|slope| *slope = slope.recip());
    ratios
}

impl Node {
    /// `law` is the predictor's mean and sd under the normal approximation.
    pub(super) fn new(value: f64, law: Option<[f64; 2]>) -> Self {
        let place =
            law.map(|[mean, sd]| (value - mean) / sd).filter(|it| it.abs() <= CONTROLLED_RANGE);
        Self { value, tails: place.map(|place| [place, -place].map(normal::cdf)) }
    }

    #[inline]
    pub(super) fn indicator(&self, reading: &Reading) -> Lanes {
        from_fn(|lane| f64::from(reading.value[lane] <= self.value))
    }

    #[inline]
    pub(super) fn cdf(&self, reading: &Reading, ratios: Option<&Ratios>) -> Lanes {
        let (Some([lower, upper]), Some([x, score]), Some([below, above])) =
            (self.tails, &reading.stein, ratios)
        else {
            return self.indicator(reading);
        };
        from_fn(|lane| {
            let field = if reading.value[lane] <= self.value {
                upper * below[lane]
            } else {
                lower * above[lane]
            };
            lower - (x[lane] + score[lane]) * field
        })
    }
}
