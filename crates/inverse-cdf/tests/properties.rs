//! What holds for every argument: order, support, and agreement with independent CDFs.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use inverse_cdf::gamma::Gamma;
use inverse_cdf::{
    Error, gamma, normal, polya_gamma, polya_gamma_proposal as proposal, positive_normal,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use statrs::distribution::{Continuous, ContinuousCDF};

const LAST_BELOW_ONE: f64 = 1.0 - f64::EPSILON / 2.0;

/// The quantiles of the normal, truncated normal, gamma and Pólya-Gamma laws, and of the proposal.
fn all_quantiles(mean: f64, shape: f64, tilt: f64, uniforms: &[f64]) -> [Vec<f64>; 5] {
    let repeated = |parameter| vec![parameter; uniforms.len()];
    let mut out = [0.0; 5].map(repeated);
    normal::quantiles(uniforms, &mut out[0]).unwrap();
    positive_normal::quantiles(&repeated(mean), uniforms, &mut out[1]).unwrap();
    Gamma::new(shape).unwrap().quantiles(uniforms, &mut out[2]).unwrap();
    polya_gamma::quantiles(&repeated(tilt), uniforms, &mut out[3]).unwrap();
    proposal::quantiles(&repeated(tilt), uniforms, &mut out[4]).unwrap();
    out
}

/// Simpson's rule.
fn integral(from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    const PANELS: u32 = 2000;
    let width = (to - from) / f64::from(PANELS);
    let panel = |left: f64| f(left) + 4.0 * f(left + width / 2.0) + f(left + width);
    (0..PANELS).map(|k| panel(from + f64::from(k) * width)).sum::<f64>() * width / 6.0
}

/// The first term of the Pólya-Gamma density's series, as Polson, Scott and Windle give it.
fn first_term(tilt: f64, w: f64) -> f64 {
    let x = 4.0 * w;
    let untilted = if x <= 0.64 {
        (2.0 / (PI * x)).powf(1.5) * (-0.5 / x).exp()
    } else {
        (-PI * PI * x / 8.0).exp()
    };
    2.0 * PI * untilted * polya_gamma::log_tilt_factor(tilt, w).exp()
}

fn first_term_mass(tilt: f64, to: f64) -> f64 {
    let piece = |from: f64, to: f64| {
        integral(from.ln(), to.ln(), |s| s.exp() * first_term(tilt, s.exp().clamp(from, to)))
    };
    piece(1e-3, to.min(0.16)) + if to > 0.16 { piece(0.16_f64.next_up(), to) } else { 0.0 }
}

fn any_probability() -> impl Strategy<Value = f64> {
    prop_oneof![
        1e-9..1.0,
        (1..1.0_f64.to_bits()).prop_map(f64::from_bits),
        (0.0..15.0_f64).prop_map(|digits| LAST_BELOW_ONE - 10.0_f64.powf(-digits) / 2.0),
        Just(f64::from_bits(1)),
        Just(LAST_BELOW_ONE),
    ]
}

fn any_magnitude() -> impl Strategy<Value = f64> {
    prop_oneof![1e-3..50.0, (-8.0..20.0).prop_map(|e| 10.0_f64.powf(e)), prop::num::f64::POSITIVE]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn quantiles_are_finite_and_inside_the_support(
        uniforms in prop::collection::vec(any_probability(), 1..20),
        size in any_magnitude(),
        negative: bool,
    ) {
        let signed = if negative { -size } else { size };
        let [scores, truncated, gammas, weights, proposals] = all_quantiles(signed, size, signed, &uniforms);
        prop_assert!(scores.iter().all(|x| x.is_finite()));
        prop_assert!(truncated.iter().all(|x| x.is_finite() && *x >= 0.0), "{truncated:?}");
        prop_assert!(gammas.iter().all(|x| x.is_finite() && *x > 0.0), "{gammas:?}");
        prop_assert!(weights.iter().all(|x| x.is_finite() && *x > 0.0), "{weights:?}");
        prop_assert!(proposals.iter().all(|x| x.is_finite() && *x > 0.0), "{proposals:?}");
    }

    #[test]
    fn quantiles_increase(start in -9.0..6.0, mean in -50.0..50.0, shape in 0.1..500.0, tilt in -60.0..60.0) {
        let uniforms: Vec<f64> = (0..100).map(|k| normal::cdf(start + f64::from(k) / 100.0)).collect();
        for quantiles in all_quantiles(mean, shape, tilt, &uniforms) {
            prop_assert!(quantiles.is_sorted_by(|a, b| a < b), "{quantiles:?}");
        }
    }

    #[test]
    fn quantiles_invert_their_cdfs(u in 1e-4..0.9999, mean in -30.0..8.0, shape in 0.1..500.0, tilt in -60.0..60.0) {
        let [score, truncated, gamma, weight, proposed] = all_quantiles(mean, shape, tilt, &[u]).map(|x| x[0]);
        assert_relative_eq!(normal::cdf(score), u, max_relative = 1e-13);
        let density = |x| positive_normal::log_density(mean, x).exp();
        assert_relative_eq!(integral(0.0, truncated, density), u, max_relative = 1e-9);
        let law = statrs::distribution::Gamma::new(shape, 1.0).unwrap();
        if gamma > 1e-14 {
            assert_relative_eq!(law.cdf(gamma), u, max_relative = 1e-10);
            assert_relative_eq!(gamma::log_density(shape, gamma), law.ln_pdf(gamma), epsilon = 1e-10);
        }
        assert_relative_eq!(polya_gamma::cdf(tilt, weight), u, max_relative = 1e-8);
        assert_relative_eq!(first_term_mass(tilt, proposed) / first_term_mass(tilt, 9.0), u, max_relative = 1e-9);
    }

    #[test]
    fn an_element_ignores_its_neighbours(uniforms in prop::collection::vec(any_probability(), 2..30), size in 0.1..9.0) {
        let whole = all_quantiles(size, size, size, &uniforms);
        let rest = all_quantiles(size, size, size, &uniforms[1..]);
        for (whole, rest) in whole.iter().zip(&rest) {
            prop_assert_eq!(&whole[1..], &rest[..]);
        }
    }
}

#[test]
fn polya_gamma_density_has_the_known_laplace_transform_and_integrates_to_the_cdf() {
    for tilt in [0.0_f64, 0.7, -3.0, 5.0, 12.0, 80.0] {
        let mass = |to: f64, rate: f64| {
            integral(-9.0, to.ln(), |s| {
                (s + polya_gamma::log_density(tilt, s.exp()) - rate * s.exp()).exp()
            })
        };
        for rate in [0.0, 1.0, 20.0] {
            let exact = (tilt / 2.0).cosh() / (tilt * tilt / 4.0 + rate / 2.0).sqrt().cosh();
            assert_relative_eq!(mass(12.0, rate), exact, max_relative = 1e-10);
        }
        for x in [0.007, 0.05, 0.159, 0.161, 0.8] {
            assert_relative_eq!(mass(x, 0.0), polya_gamma::cdf(tilt, x), max_relative = 1e-6);
            let ratio = polya_gamma::log_density(tilt, x) - polya_gamma::log_density(0.0, x);
            assert_relative_eq!(ratio, polya_gamma::log_tilt_factor(tilt, x), epsilon = 1e-11);
        }
    }
}

#[test]
fn the_proposal_less_its_rejections_is_the_polya_gamma_law() {
    for tilt in [0.0, 0.7, -3.0, 12.0, 25.0] {
        for x in [0.007, 0.05, 0.16, 0.16_f64.next_up(), 0.3, 0.8] {
            let rejection = proposal::rejection_probability(x);
            assert!((0.0..proposal::MAX_REJECTION_PROBABILITY).contains(&rejection));
            let density = polya_gamma::log_density(tilt, x).exp();
            assert_relative_eq!(
                first_term(tilt, x) * (1.0 - rejection),
                density,
                max_relative = 1e-13
            );
        }
        let mut share = [0.0];
        proposal::exponential_shares(&[tilt], &mut share).unwrap();
        let below = first_term_mass(tilt, proposal::SPLIT) / first_term_mass(tilt, 9.0);
        assert_relative_eq!(share[0], 1.0 - below, epsilon = 1e-10);
    }
}

#[test]
fn log_cdf_follows_the_asymptotic_series_where_the_cdf_underflows() {
    let x = 1000.0_f64;
    let series =
        -x * x / 2.0 - (x * (2.0 * PI).sqrt()).ln() + (3.0 / x.powi(4) - 1.0 / (x * x)).ln_1p();
    assert_relative_eq!(normal::log_cdf(-x), series, max_relative = 1e-15);
}

#[test]
fn gamma_methods_agree_where_they_hand_over() {
    for u in [1e-300, 1e-16, 0.01, 0.5, 0.9, LAST_BELOW_ONE] {
        let by_newton = gamma::quantile(1e6_f64.next_down(), u);
        assert_relative_eq!(by_newton, gamma::quantile(1e6, u), max_relative = 1e-13);
    }
}

#[test]
fn arguments_outside_the_domain_give_nan_or_an_error() {
    let outside = [0.0, 1.0, -0.001, -0.5, 1.5, f64::NAN, f64::INFINITY];
    for mean in [-1.0, 2.0] {
        assert!(all_quantiles(mean, 2.0, 1.0, &outside).concat().iter().all(|x| x.is_nan()));
    }
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let [_, truncated, _, weights, proposals] = all_quantiles(bad, 1.0, bad, &[0.3]);
        assert!(truncated[0].is_nan() && weights[0].is_nan() && proposals[0].is_nan());
        assert!(matches!(Gamma::new(bad), Err(Error::InvalidShape(_))));
    }
    let mismatch = Error::LengthMismatch { input: 2, output: 1 };
    assert_eq!(normal::quantiles(&[0.5, 0.5], &mut [0.0]), Err(mismatch));
}
