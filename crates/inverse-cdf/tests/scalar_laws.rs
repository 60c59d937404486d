//! The laws without a vector form, against mpmath and against their own densities.

use approx::assert_relative_eq;
use inverse_cdf::{beta, inverse_gaussian, truncated_normal};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Errors are absolute for quantiles below `floor`.
fn compare(table: &str, floor: f64, tolerance: f64, quantile: impl Fn(&[f64]) -> f64) {
    for line in table.lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        let exact = row[row.len() - 1];
        let error = (quantile(&row) - exact).abs() / exact.abs().max(floor);
        assert!(error < tolerance, "{line}: {error:e}");
    }
}

#[test]
fn quantiles_match_mpmath() {
    compare(include_str!("reference/beta-quantile.csv"), 0.0, 1e-11, |row| {
        beta::quantile(row[0], row[1], row[2])
    });
    compare(include_str!("reference/inverse-gaussian-quantile.csv"), 0.0, 1e-11, |row| {
        inverse_gaussian::quantile(row[0], row[1], row[2])
    });
    compare(include_str!("reference/truncated-normal-quantile.csv"), 1.0, 1e-12, |row| {
        truncated_normal::quantile(row[0], [row[1], row[2]], row[3])
    });
}

#[test]
fn bad_arguments_give_nan() {
    let values = [
        beta::quantile(0.0, 1.0, 0.5),
        beta::quantile(1.0, 1.0, 1.0),
        beta::log_density(1.0, f64::NAN, 0.5),
        inverse_gaussian::quantile(-1.0, 1.0, 0.5),
        inverse_gaussian::log_density(1.0, f64::INFINITY, 1.0),
        truncated_normal::quantile(0.0, [1.0, 1.0], 0.5),
        truncated_normal::log_density(f64::NAN, [0.0, 1.0], 0.5),
    ];
    assert!(values.iter().all(|value| value.is_nan()), "{values:?}");
}

fn power_of_ten(exponents: std::ops::Range<f64>) -> impl Strategy<Value = f64> {
    exponents.prop_map(|exponent| 10_f64.powf(exponent))
}

fn uniform() -> impl Strategy<Value = f64> {
    prop_oneof![
        1e-9..1.0,
        power_of_ten(-300.0..0.0),
        power_of_ten(-15.9..0.0).prop_map(|u| 1.0 - u)
    ]
}

fn assert_slope(u: f64, quantile: impl Fn(f64) -> f64, log_density: impl Fn(f64) -> f64) {
    let slope = (quantile(u + 1e-5) - quantile(u - 1e-5)) / 2e-5;
    assert_relative_eq!(slope * log_density(quantile(u)).exp(), 1.0, max_relative = 1e-4);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 4000, ..ProptestConfig::default()
    })]

    #[test]
    fn quantiles_rise_and_stay_in_the_support(
        shapes in [power_of_ten(-6.0..10.0), power_of_ten(-6.0..10.0)],
        sizes in [power_of_ten(-100.0..100.0), power_of_ten(-20.0..20.0), power_of_ten(-20.0..20.0)],
        side in prop_oneof![Just(-1.0), Just(1.0)],
        mut pair in [uniform(), uniform()],
    ) {
        pair.sort_by(f64::total_cmp);
        let [low, high] = pair.map(|u| beta::quantile(shapes[0], shapes[1], u));
        prop_assert!(0.0 < low && low <= high * (1.0 + 1e-6) && high < 1.0, "{low} {high}");
        for mean in [sizes[0], sizes[1]] {
            let [low, high] = pair.map(|u| inverse_gaussian::quantile(mean, sizes[2], u));
            prop_assert!(0.0 < low && low <= high * (1.0 + 1e-9) && high.is_finite(), "{low} {high}");
            let bounds = [0.0, sizes[2]];
            let [low, high] = pair.map(|u| truncated_normal::quantile(side * mean, bounds, u));
            prop_assert!(0.0 <= low && low <= high + 1e-12 * (1.0 + high) && high <= sizes[2], "{low} {high}");
            prop_assert!(truncated_normal::log_density(side * mean, bounds, low).is_finite());
        }
    }

    #[test]
    fn a_density_is_one_over_the_slope_of_its_quantile(
        a in power_of_ten(-0.3..6.0), b in power_of_ten(0.0..6.0), width in power_of_ten(-4.0..2.0),
        mean in -30.0..30.0, u in 0.02..0.98,
    ) {
        assert_slope(u, |u| beta::quantile(a, b, u), |x| beta::log_density(a, b, x));
        assert_slope(u, |u| inverse_gaussian::quantile(a, b, u), |x| inverse_gaussian::log_density(a, b, x));
        let bounds = [0.0, width];
        assert_slope(u, |u| truncated_normal::quantile(mean, bounds, u), |x| truncated_normal::log_density(mean, bounds, x));
    }
}
