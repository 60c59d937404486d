#[path = "../../examples/growth_curve.rs"]
mod growth_curve;

use nalgebra::{Matrix2, Vector2};

use self::growth_curve::{AGES, LENGTHS, PRIORS};
use crate::{means_and_sds, worst_score};

/// Given the rate and the sd, the model is linear, so the sum is over a grid of those two. Tolerance: 4.5 standard errors.
#[test]
fn the_growth_curve_agrees_with_quadrature() {
    let node = |index: u32| {
        let logs = [-8.0 + 0.02 * f64::from(index / 150), -3.5 + 0.02 * f64::from(index % 150)];
        let [rate, weight] = [logs[0].exp(), (-2.0 * logs[1]).exp()];
        let mut precision = Matrix2::from_diagonal(&Vector2::from_fn(|j, _| PRIORS[j][1].powi(-2)));
        let mut pull = precision * Vector2::from_fn(|j, _| PRIORS[j][0]);
        let mut level: f64 = logs
            .iter()
            .zip(&PRIORS[2..])
            .map(|(x, [mean, sd])| -0.5 * ((x - mean) / sd).powi(2))
            .sum();
        for (age, length) in AGES.into_iter().zip(LENGTHS) {
            let row = Vector2::new(1.0, -(-rate * age).exp());
            precision += weight * row * row.transpose();
            pull += weight * length * row;
            level -= 0.5 * weight * length * length + logs[1];
        }
        let covariance = precision.try_inverse().unwrap();
        let mean = covariance * pull;
        let moments = [
            [mean[0], covariance[(0, 0)]],
            [mean[1], covariance[(1, 1)]],
            [logs[0], 0.0],
            [logs[1], 0.0],
        ];
        (level + 0.5 * mean.dot(&pull) + 0.5 * covariance.determinant().ln(), moments)
    };
    let exact = means_and_sds((0..150 * 500).map(node));
    let moments = growth_curve::estimate().unwrap();
    assert!(worst_score(&moments, &exact) < 4.5, "{:?} and {exact:?}", moments.means());
}
