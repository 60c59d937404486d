//! Every instruction set that this machine can run, against mpmath and the scalar functions.

use fearless_simd::{Level, dispatch, prelude::*};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::gamma::Gamma;
use crate::{gamma, logistic, normal, polya_gamma, polya_gamma_proposal, positive_normal};

fn levels() -> Vec<Level> {
    let best = Level::new();
    let mut levels = vec![Level::fallback(), best];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(best.as_sse2().map(Level::Sse2));
        levels.extend(best.as_sse4_2().map(Level::Sse4_2));
        levels.extend(best.as_avx2().map(Level::Avx2));
    }
    levels
}

/// A quantile function with one parameter, in its vector and scalar forms.
struct Subject {
    vector: fn(Level, f64, &[f64], &mut [f64]),
    scalar: fn(f64, f64) -> f64,
    tolerance: f64,
    /// Errors are absolute for quantiles smaller than this.
    floor: f64,
}

const NORMAL: Subject = Subject {
    vector: |level, _, uniforms, out| super::normal(level, uniforms, out),
    scalar: |_, u| normal::quantile(u),
    tolerance: 1e-14,
    floor: f64::MIN_POSITIVE,
};
const POSITIVE_NORMAL: Subject = Subject {
    vector: |level, mean, uniforms, out| {
        super::positive_normal(level, &vec![mean; out.len()], uniforms, out);
    },
    scalar: positive_normal::quantile,
    tolerance: 1e-12,
    floor: 1.0,
};
const GAMMA: Subject = Subject {
    vector: |level, shape, uniforms, out| {
        super::gamma(level, shape, Gamma::new(shape).unwrap().series(), uniforms, out);
    },
    scalar: gamma::quantile,
    tolerance: 1e-12,
    floor: f64::MIN_POSITIVE,
};
const POLYA_GAMMA: Subject = Subject {
    vector: |level, tilt, uniforms, out| {
        super::polya_gamma(level, &vec![tilt; out.len()], uniforms, out);
    },
    scalar: polya_gamma::quantile,
    tolerance: 1e-10,
    floor: f64::MIN_POSITIVE,
};
const PROPOSAL: Subject = Subject {
    vector: |level, tilt, uniforms, out| {
        super::proposal(level, &vec![tilt; out.len()], uniforms, out);
    },
    scalar: polya_gamma_proposal::quantile,
    tolerance: 1e-8,
    floor: f64::MIN_POSITIVE,
};
const EXPONENTIAL_SHARE: Subject = Subject {
    vector: |level, tilt, _, out| super::exponential_share(level, &vec![tilt; out.len()], out),
    scalar: |tilt, _| crate::scalar::polya_gamma_proposal::exponential_share(tilt),
    tolerance: 1e-12,
    floor: f64::MIN_POSITIVE,
};

impl Subject {
    /// Checks every form against `expected`, and returns the largest error.
    fn check(&self, parameter: f64, uniforms: &[f64], expected: &[f64]) -> f64 {
        let mut results = vec![("scalar".to_owned(), self.scalars(parameter, uniforms))];
        for level in levels() {
            let mut out = vec![0.0; uniforms.len()];
            (self.vector)(level, parameter, uniforms, &mut out);
            results.push((format!("{level:?}"), out));
        }
        let mut worst = 0.0_f64;
        for (name, out) in results {
            for ((u, x), exact) in uniforms.iter().zip(out).zip(expected) {
                let error = (x - exact).abs() / exact.abs().max(self.floor);
                assert!(
                    error <= self.tolerance,
                    "{name}({parameter}, {u:e}): {x:e}, not {exact:e}"
                );
                worst = worst.max(error);
            }
        }
        worst
    }

    fn scalars(&self, parameter: f64, uniforms: &[f64]) -> Vec<f64> {
        uniforms.iter().map(|&u| (self.scalar)(parameter, u)).collect()
    }

    fn check_against_scalar(&self, parameter: f64, uniforms: &[f64]) -> f64 {
        self.check(parameter, uniforms, &self.scalars(parameter, uniforms))
    }

    /// Rows are `[parameter,] u, x`.
    fn check_table(&self, table: &str, rows: usize) {
        assert_eq!(table.lines().count(), rows + 1);
        let errors = table.lines().skip(1).map(|line| {
            let fields: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
            let [.., u, x] = fields[..] else { panic!("short row {line}") };
            self.check(fields[0], &[u], &[x])
        });
        println!("largest error: {:.1e}", errors.fold(0.0, f64::max));
    }
}

#[test]
fn normal_matches_mpmath() {
    NORMAL.check_table(include_str!("../../tests/reference/normal-quantile.csv"), 16);
}

#[test]
fn positive_normal_matches_mpmath() {
    let table = include_str!("../../tests/reference/positive-normal-quantile.csv");
    POSITIVE_NORMAL.check_table(table, 130);
}

#[test]
fn gamma_matches_mpmath() {
    GAMMA.check_table(include_str!("../../tests/reference/gamma-quantile.csv"), 91);
}

#[test]
fn polya_gamma_matches_mpmath() {
    POLYA_GAMMA.check_table(include_str!("../../tests/reference/polya-gamma-quantile.csv"), 117);
}

/// Probabilities whose scores run from −8.6 to 8.1 in steps of 1/16, so through every cell edge.
fn score_grid() -> Vec<f64> {
    (-138..=130).map(|step| normal::cdf(f64::from(step) / 16.0)).collect()
}

#[test]
fn every_polya_gamma_cell_matches_the_series() {
    let uniforms = score_grid();
    let errors = (1..=128).map(|step| {
        let tilt = (24.0 * ((f64::from(step) / 128.0).powi(-4) - 1.0)).sqrt();
        POLYA_GAMMA.check_against_scalar(tilt, &uniforms)
    });
    println!("largest error: {:.1e}", errors.fold(0.0, f64::max));
}

#[test]
fn positive_normal_matches_the_scalar_function_on_a_dense_grid() {
    let uniforms = score_grid();
    let errors = (-400..=1000)
        .map(|step| POSITIVE_NORMAL.check_against_scalar(f64::from(step) / 100.0, &uniforms));
    println!("largest error: {:.1e}", errors.fold(0.0, f64::max));
}

#[test]
fn the_proposal_matches_the_scalar_functions_on_a_dense_grid() {
    let uniforms = score_grid();
    let errors = (0..400).map(|step| {
        EXPONENTIAL_SHARE.check_against_scalar(f64::from(step) / 20.0, &[0.5]);
        PROPOSAL.check_against_scalar(f64::from(step) / 20.0, &uniforms)
    });
    println!("largest error: {:.1e}", errors.fold(0.0, f64::max));
}

#[test]
fn shapes_from_a_half_upward_take_the_vector_path() {
    for step in 0..200 {
        let shape = 0.5 * 1.1_f64.powi(step);
        assert!(!Gamma::new(shape).unwrap().series().is_empty(), "shape {shape}");
    }
}

fn exp<S: Simd>(simd: S, x: f64) -> f64 {
    super::kernels::exp(simd, S::f64s::splat(simd, x))[0]
}

fn ln<S: Simd>(simd: S, x: f64) -> f64 {
    super::kernels::ln(simd, S::f64s::splat(simd, x))[0]
}

fn uniforms() -> impl Strategy<Value = Vec<f64>> {
    let uniform = prop_oneof![4 => 1e-9..1.0, 1 => (-37.0..8.0).prop_map(normal::cdf)];
    prop::collection::vec(uniform, 0..40)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn vector_paths_match_the_scalar_functions(uniforms in uniforms(), size in -1.0..7.0_f64, mean in -12.0..12.0) {
        NORMAL.check_against_scalar(0.0, &uniforms);
        POSITIVE_NORMAL.check_against_scalar(mean, &uniforms);
        GAMMA.check_against_scalar(10.0_f64.powf(size), &uniforms);
        POLYA_GAMMA.check_against_scalar(mean * 10.0_f64.powf(size - 1.0), &uniforms);
    }

    /// The scalar forms come from libm's erfc and exp.
    #[test]
    fn cdfs_and_their_slopes_match_the_scalar_functions(values in prop::collection::vec(prop_oneof![8 => -5.0..5.0, 2 => -40.0..40.0, 1 => -800.0..800.0], 0..40)) {
        let check = |vector, scalar, tolerance| {
            Subject { vector, scalar, tolerance, floor: f64::MIN_POSITIVE }.check_against_scalar(0.0, &values)
        };
        check(|level, _, x, out| super::normal_cdf(level, x, out), |_, x| normal::cdf(x), 1e-12);
        check(|level, _, x, out| super::logistic_cdf(level, -1.0, x, out), |_, x| logistic::cdf(-x), 1e-14);
        check(|level, _, x, out| super::normal_slope(level, x, out), |_, x| normal::log_cdf_slope(x), 1e-12);
        for x in values.into_iter().filter(|x| x.abs() < 30.0) {
            approx::assert_relative_eq!(normal::log_cdf_slope(x), normal::log_density(x).exp() / normal::cdf(x), epsilon = 0.0, max_relative = 1e-12);
        }
    }

    #[test]
    fn ln_is_within_three_ulps(x in prop_oneof![0.1..4.0, (-700.0..700.0).prop_map(f64::exp)]) {
        for level in levels() {
            let value = dispatch!(level, simd => ln(simd, x));
            approx::assert_ulps_eq!(value, x.ln(), epsilon = 0.0, max_ulps = 3);
        }
    }

    #[test]
    fn exp_is_within_two_ulps(x in -700.0..700.0_f64) {
        for level in levels() {
            let value = dispatch!(level, simd => exp(simd, x));
            approx::assert_ulps_eq!(value, x.exp(), epsilon = 0.0, max_ulps = 2);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn sums_of_log_cdfs_match_the_scalar_functions(
        rows in prop::collection::vec(prop::array::uniform8(prop_oneof![9 => -6.0..9.0, 1 => -900.0..900.0]), 0..150),
        weight in 1.0..50.0,
    ) {
        type Sums = fn(Level, &mut [[f64; 8]], f64) -> [f64; 8];
        type Terms = fn(f64) -> [f64; 2];
        let cases: [(Sums, Terms, f64); 2] = [
            (super::logistic_sums, |x| [x.min(0.0) - (-x.abs()).exp().ln_1p(), logistic::cdf(-x)], 2e-15),
            (super::normal_sums, |x| [normal::log_cdf(x), normal::log_cdf_slope(x)], 1e-12),
        ];
        for ((sums, terms, tolerance), level) in cases.into_iter().flat_map(|it| levels().into_iter().map(move |level| (it, level))) {
            let mut slopes = rows.clone();
            for (column, sum) in sums(level, &mut slopes, weight).into_iter().enumerate() {
                let exact: f64 = rows.iter().map(|row| terms(row[column])[0]).sum();
                prop_assert!((sum / weight - exact).abs() <= tolerance * (rows.len() as f64 + exact.abs()), "{level:?}");
            }
            for (&x, slope) in rows.as_flattened().iter().zip(slopes.as_flattened()) {
                prop_assert!((slope / weight - terms(x)[1]).abs() <= tolerance * terms(x)[1].max(1.0), "{level:?} at {x}");
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn elementary_functions_match_the_standard_library(powers in prop::collection::vec(-45.0..7.0_f64, 1..40)) {
        type Pair = (fn(Level, &[f64], &mut [f64]), fn(f64) -> f64);
        let pairs: [Pair; 3] = [(super::exp, f64::exp), (super::ln, f64::ln), (super::ln_1p, f64::ln_1p)];
        let sizes = powers.iter().flat_map(|power| [power.exp(), -power.exp(), 1.0 + power.exp()]);
        let values = Vec::from_iter(sizes.chain([0.0, -1.0, 1e-310, 1e305, f64::INFINITY, f64::NAN]));
        for (level, (vector, scalar)) in levels().into_iter().flat_map(|level| pairs.map(|pair| (level, pair))) {
            let mut out = values.clone();
            vector(level, &values, &mut out);
            for (&x, found) in values.iter().zip(out) {
                let exact = scalar(x);
                let is_right = found == exact || (found - exact).abs() <= 1e-15 * exact.abs();
                prop_assert!(is_right || (found.is_nan() && exact.is_nan()), "{found} for {exact} at {x}");
            }
        }
    }
}
