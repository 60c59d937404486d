//! A smooth increasing map from a coordinate's normal score to the coordinate.

use gibbs_models::{LANES, Lanes};
use inverse_cdf::normal;
use nalgebra::{SMatrix, SVector};

use crate::algebra::ZERO;

/// They lie one apart, and evenly about 0.
const KNOTS: usize = 7;
const LAST_KNOT: f64 = (KNOTS / 2) as f64;
/// A second or third difference of the coefficients costs a fit as much as missing so many values by as far. That steadies the tails,
/// which few values reach, and keeps the sample's noise out of the gradient.
const STIFFNESSES: [(&[f64], f64); 2] = [(&[1.0, -2.0, 1.0], 0.3), (&[1.0, -3.0, 3.0, -1.0], 10.0)];
/// Of the mean slope.
const LEAST_SLOPE: f64 = 0.1;
/// Past the last knot, the slope grows by this share of itself for each unit. That makes an exponential tail, as a correlation and an
/// sd near 0 have, into a normal one. Chains stick in a tail that is too heavy, and leave one that is too light at once.
const TAIL_GROWTH: f64 = 1.0;

/// A cubic spline with parabolas as its tails. It increases because its B-spline coefficients do.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ScoreMap(pub(crate) [f64; KNOTS]);

impl ScoreMap {
    /// None unless the coefficients increase.
    pub(crate) fn new(coefficients: [f64; KNOTS]) -> Option<Self> {
        coefficients.is_sorted_by(|a, b| a < b).then_some(Self(coefficients))
    }

    /// By least squares on the normal quantile plot of some `values`. None if they do not vary.
    pub(crate) fn fit(mut values: Vec<f64>) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        let median = *values.get(values.len() / 2)?;
        let mut gram = SMatrix::<f64, KNOTS, KNOTS>::zeros();
        let mut right = SVector::<f64, KNOTS>::zeros();
        for (rank, value) in values.iter().enumerate() {
            let score = normal::quantile((rank as f64 + 0.5) / values.len() as f64);
            let row = SVector::<f64, KNOTS>::from_fn(|knot, _| {
                Self(std::array::from_fn(|at| f64::from(at == knot))).at_score(score)[0]
            });
            gram += row * row.transpose();
            right += (value - median) * row;
        }
        for (differences, stiffness) in STIFFNESSES {
            for first in 0..=KNOTS - differences.len() {
                let mut row = SVector::<f64, KNOTS>::zeros();
                row.rows_mut(first, differences.len()).copy_from_slice(differences);
                gram += stiffness * row * row.transpose();
            }
        }
        let found = gram.cholesky()?.solve(&right);
        let least = LEAST_SLOPE * (found[KNOTS - 1] - found[0]) / (KNOTS - 1) as f64;
        let mut coefficients: [f64; KNOTS] = found.add_scalar(median).into();
        for knot in KNOTS / 2 + 1..KNOTS {
            let mirrored = KNOTS - 1 - knot;
            coefficients[knot] = coefficients[knot].max(coefficients[knot - 1] + least);
            coefficients[mirrored] = coefficients[mirrored].min(coefficients[mirrored + 1] - least);
        }
        Self::new(coefficients)
    }

    /// The coordinate, with its first and second derivatives.
    pub(crate) fn at(&self, scores: Lanes) -> [Lanes; 3] {
        let mut found = [ZERO; 3];
        for lane in 0..LANES {
            [found[0][lane], found[1][lane], found[2][lane]] = self.at_score(scores[lane]);
        }
        found
    }

    #[inline]
    fn at_score(&self, score: f64) -> [f64; 3] {
        let within = score.clamp(-LAST_KNOT, LAST_KNOT);
        let piece = ((within + LAST_KNOT) as usize).min(KNOTS - 2);
        let t = within + LAST_KNOT - piece as f64;
        let rise = |piece: usize| self.0[piece + 1] - self.0[piece];
        let left = rise(piece) - rise(piece.saturating_sub(1));
        let right = rise((piece + 1).min(KNOTS - 2)) - rise(piece);
        let s = 1.0 - t;
        let slope = rise(piece) + 0.5 * (right * t * t - left * s * s);
        let value = self.0[piece] + rise(piece) * t + (left * s * s * s + right * t * t * t) / 6.0;
        let beyond = score - within;
        let growth = TAIL_GROWTH * beyond.abs();
        let bend =
            if beyond == 0.0 { left * s + right * t } else { slope * TAIL_GROWTH.copysign(beyond) };
        [value + slope * beyond * (1.0 + 0.5 * growth), slope * (1.0 + growth), bend]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_fit_follows_the_quantiles_of_a_skewed_law() {
        let exact = |score: f64| (0.4 * score).exp();
        let values =
            (0..4000).map(|rank| exact(normal::quantile((f64::from(rank) + 0.5) / 4000.0)));
        let map = ScoreMap::fit(values.rev().collect()).unwrap();
        for score in [-2.5, -1.0, 0.0, 0.7, 2.5] {
            assert_abs_diff_eq!(map.at_score(score)[0], exact(score), epsilon = 0.02);
        }
        assert!(ScoreMap::fit(vec![3.0; 100]).is_none());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_fit_increases_and_has_the_derivatives_that_it_claims(
            values in prop::collection::vec(-3.0..3.0_f64, 8..60),
            score in -5.0..5.0_f64,
        ) {
            let map = ScoreMap::fit(values.iter().map(|it| it.powi(5)).collect()).unwrap();
            let [below, [_, slope, bend], above] = [-1e-5, 0.0, 1e-5].map(|step| map.at_score(score + step));
            prop_assert!(slope > 0.0);
            assert_abs_diff_eq!((above[0] - below[0]) / 2e-5, slope, epsilon = 1e-6);
            assert_abs_diff_eq!((above[1] - below[1]) / 2e-5, bend, epsilon = 1e-2);
        }
    }
}
