//! Pooling, and the digits that it must keep.

use approx::assert_relative_eq;
use proptest::prelude::*;
use ubmcqmc_estimator::{Plan, Pooled, Runner, Scheme, from_fn};

use crate::bivariate_normal::BivariateNormal;

#[test]
fn intervals_use_students_t() {
    let pooled = Pooled::from_replicates(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap();
    assert_eq!(pooled.value(), 3.0);
    assert_relative_eq!(pooled.standard_error(), 0.5_f64.sqrt());
    assert_relative_eq!(
        pooled.interval(0.95).unwrap()[1],
        3.0 + 2.776_445_105_2 * 0.5_f64.sqrt(),
        epsilon = 1e-8
    );
    assert_eq!(pooled.interval(1.0), None);
    for values in [&[][..], &[1.0], &[1.0, f64::NAN], &[1.0, f64::INFINITY]] {
        assert_eq!(Pooled::from_replicates(values), None);
    }
}

/// The second output is the first, shrunk and shifted until its error is under 10⁻¹⁰ of its mean.
#[test]
fn long_runs_keep_errors_far_below_the_mean() {
    let sampler = BivariateNormal { correlation: 0.5, start: 0.0 };
    let function = from_fn(2, |x, output| if output == 0 { x[0] } else { 0.1 + 1e-7 * x[0] });
    for (scheme, points) in [(Scheme::Sequential, 1 << 18), (Scheme::Ensemble, 1 << 12)] {
        let plan = Plan::builder()
            .scheme(scheme)
            .points(points)
            .replicates(8)
            .burn_in(20)
            .build()
            .unwrap();
        let estimate = Runner::new().estimate(&sampler, &function, &plan).unwrap();
        let [plain, shifted] = estimate.pooled() else { panic!("two outputs") };
        assert!(shifted.standard_error() < 1e-10 * shifted.value());
        assert_relative_eq!(shifted.value(), 0.1 + 1e-7 * plain.value(), max_relative = 1e-15);
        assert_relative_eq!(
            shifted.standard_error(),
            1e-7 * plain.standard_error(),
            max_relative = 1e-4
        );
    }
}

proptest! {
    #![proptest_config(crate::seeded(256))]

    /// All values are exact in binary, so the error must not change at all.
    #[test]
    fn the_error_ignores_a_large_offset_and_follows_the_scale(values in prop::collection::vec(-1000..1000_i32, 2..50), exponent in -900..900) {
        let pool = |map: &dyn Fn(f64) -> f64| {
            Pooled::from_replicates(&values.iter().map(|&x| map(x.into())).collect::<Vec<_>>()).unwrap().standard_error()
        };
        let scale = 2.0_f64.powi(exponent);
        assert_relative_eq!(pool(&|x| scale * (x + 1e12)) / scale, pool(&|x| x), max_relative = 1e-9);
    }
}

#[test]
fn an_estimate_prints_to_the_second_digit_of_its_error() {
    let pooled = |values: [f64; 2]| ubmcqmc_estimator::Pooled::from_replicates(&values).unwrap();
    let texts = [[1.0, 1.0246], [1000.0, 1500.0], [2.0, 2.0], [1e-30, 3e-30]]
        .map(|it| pooled(it).to_string());
    assert_eq!(texts[..3], ["1.012 ± 0.012", "1250 ± 250", "2 ± 0"]);
    assert!(texts[3].ends_with("e-30 ± 1.0e-30"), "{}", texts[3]);
}
