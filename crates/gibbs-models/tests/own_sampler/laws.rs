//! The ready-made laws, against their textbook moments and densities.

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use gibbs_models::Checker;
use gibbs_models::laws::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// By the midpoint rule over the uniform. The mean of 1/density over the middle half of the draws
/// is half their range, which shows that the density is normalized.
#[track_caller]
fn check(law: Result<impl Law, LawError>, mean: f64, variance: f64) {
    const POINTS: usize = 200_000;
    let law = law.unwrap();
    let mut draws = vec![[0.0]; POINTS];
    for (index, value) in draws.iter_mut().enumerate() {
        law.draw(&[(index as f64 + 0.5) / POINTS as f64], value);
    }
    let average = |draws: &[[f64; 1]], f: &dyn Fn(f64) -> f64| {
        draws.iter().map(|&[x]| f(x)).sum::<f64>() / POINTS as f64
    };
    assert_relative_eq!(average(&draws, &|x| x), mean, max_relative = 1e-4);
    assert_relative_eq!(average(&draws, &|x| (x - mean).powi(2)), variance, max_relative = 2e-3);
    let middle = &draws[POINTS / 4..3 * POINTS / 4];
    let range = (middle[middle.len() - 1][0] - middle[0][0]).abs();
    assert_relative_eq!(
        average(middle, &|x| (-law.log_density(&[x])).exp()),
        range,
        max_relative = 1e-4
    );
    Checker::new().law(&law).unwrap();
}

#[test]
fn continuous_laws_have_their_moments_and_densities() {
    check(Normal::new(3.0, 2.0), 3.0, 4.0);
    check(Normal::canonical(2.0, 4.0), 0.5, 0.25);
    let half_normal = TruncatedNormal::new(-1.0, 3.0, [f64::NEG_INFINITY, -1.0]);
    check(half_normal, -1.0 - 3.0 * (2.0 / PI).sqrt(), 9.0 * (1.0 - 2.0 / PI));
    check(TruncatedNormal::new(0.0, 1e4, [1.0, 3.0]), 2.0, 1.0 / 3.0);
    check(TruncatedNormal::new(-2e6, 2.0, [0.0, 1.0]), 2e-6, 4e-12);
    check(Gamma::new(0.7, 2.0), 0.35, 0.175);
    check(InverseGamma::new(9.0, 4.0), 0.5, 0.25 / 7.0);
    check(Beta::new(0.5, 2.0), 0.2, 1.0 / (6.25 * 3.5));
    check(InverseGaussian::new(2.0, 5.0), 2.0, 1.6);
    let variance = (2_f64.sinh() - 2.0) / (32.0 * 1_f64.cosh().powi(2));
    check(PolyaGamma::new(-2.0), 1_f64.tanh() / 4.0, variance);
}

/// Under Beta(1, b), P(1 − x < y) = yᵇ, and under Gamma(a, 1), P(x < y) = yᵃ/Γ(1 + a) for tiny y.
#[test]
fn a_draw_at_the_edge_of_the_doubles_has_the_mass_beyond_it() {
    fn at_edge(law: impl Law, u: f64) -> f64 {
        let mut value = [0.0];
        law.draw(&[u], &mut value);
        law.log_density(&value)
    }
    let y = f64::EPSILON / 2.0;
    assert_relative_eq!(
        at_edge(Beta::new(1.0, 0.02).unwrap(), 0.9),
        0.02 * y.ln(),
        max_relative = 1e-9
    );
    let log_mass = 1e-3 * (1e-200_f64.ln() + 0.5772);
    assert_relative_eq!(
        at_edge(Gamma::new(1e-3, 1.0).unwrap(), 0.1),
        log_mass,
        max_relative = 1e-5
    );
}

#[test]
fn categories_follow_their_weights() {
    let logs = [0.0, 1.0, 0.0, 3.0, 0.0].map(|weight: f64| weight.ln() - 5000.0);
    let law = Categorical::from_log_weights(logs).unwrap();
    let draws = [1e-300, 0.24, 0.26, 1_f64.next_down()].map(|u| {
        let mut value = [0.0];
        law.draw(&[u], &mut value);
        value[0]
    });
    assert_eq!(draws, [1.0, 1.0, 3.0, 3.0]);
    let masses = [3.0, 1.0, 0.0, 1.5, -1.0, 9.0].map(|x| law.log_density(&[x]).exp());
    assert_relative_eq!(masses[..], [0.75, 0.25, 0.0, 0.0, 0.0, 0.0], max_relative = 1e-11);
    Checker::new().law(&law).unwrap();
}

#[test]
fn bad_parameters_are_named() {
    let errors = [
        (Normal::new(0.0, 0.0).err(), "normal sd is 0.0"),
        (Normal::canonical(f64::NAN, 1.0).err(), "mean is NaN"),
        (TruncatedNormal::new(0.0, 1.0, [2.0, 1.0]).err(), "[2.0, 1.0]"),
        (Gamma::new(1.0, -2.0).err(), "gamma rate is -2.0"),
        (InverseGamma::new(f64::INFINITY, 1.0).err(), "shape is inf"),
        (Beta::new(1.0, 0.0).err(), "beta shape"),
        (InverseGaussian::new(f64::NAN, 1.0).err(), "Gaussian mean"),
        (PolyaGamma::new(f64::INFINITY).err(), "tilt"),
        (Categorical::new([]).err(), "sum of"),
        (Categorical::from_log_weights([0.0, f64::NAN]).err(), "weight is NaN"),
        (MultivariateNormal::new([0.0; 3], |_, _| 1.0).err(), "at column 1"),
    ];
    for (error, words) in errors {
        assert!(error.is_some_and(|error| error.to_string().contains(words)), "{words}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 40, ..ProptestConfig::default()
    })]

    #[test]
    fn both_forms_of_a_multivariate_normal_have_the_dense_density(
        size in 1..12_usize, numbers in prop::collection::vec(-1.0..1.0_f64, 170), seed: u64,
    ) {
        let root = nalgebra::DMatrix::from_column_slice(size, size, &numbers[..size * size]);
        let covariance = &root * root.transpose() + nalgebra::DMatrix::identity(size, size) / 10.0;
        let precision = covariance.clone().try_inverse().unwrap();
        let [mean, x] = [144, 157].map(|at| nalgebra::DVector::from_column_slice(&numbers[at..at + size]));
        let square = (&precision * (&x - &mean)).dot(&(&x - &mean));
        let exact = -0.5 * (square + (TAU * &covariance).determinant().ln());
        for law in [
            MultivariateNormal::new(mean.iter().copied(), |i, j| covariance[(i, j)]).unwrap(),
            MultivariateNormal::canonical((&precision * &mean).iter().copied(), |i, j| precision[(i, j)]).unwrap(),
        ] {
            assert_relative_eq!(law.log_density(x.as_slice()), exact, epsilon = 1e-9);
            Checker::new().seed(seed).draws(5000).law(&law).unwrap();
        }
    }

    #[test]
    fn extreme_laws_raise_no_false_alarm(a in -3.0..6.0_f64, b in -3.0..6.0_f64, seed: u64) {
        let (checker, [a, b]) = (Checker::new().seed(seed).draws(5000), [a, b].map(|it| 10_f64.powf(it)));
        checker.law(&Gamma::new(a, b).unwrap()).unwrap();
        checker.law(&InverseGamma::new(a, b).unwrap()).unwrap();
        checker.law(&Beta::new(a, b).unwrap()).unwrap();
        checker.law(&InverseGaussian::new(a, b).unwrap()).unwrap();
        checker.law(&TruncatedNormal::new(-a, b, [0.0, 1.0]).unwrap()).unwrap();
        checker.law(&Categorical::new([a, 1.0, b]).unwrap()).unwrap();
    }
}
