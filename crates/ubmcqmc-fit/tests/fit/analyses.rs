//! What follows a fit.

use cud_drivers::Stream;
use inverse_cdf::normal;
use proptest::prelude::*;
use ubmcqmc_fit::{Column, Data, Family, fit};

use crate::calibration::draw;
use crate::{quick, seeded};

/// Five statistics, each with two sides at 0.005, could alarm in 5% of 120 tables. That is 6, and the limit is 2.5 sds more.
#[test]
fn a_model_of_its_own_data_is_seldom_told_that_it_misses_something() {
    let mut stream = Stream::new(1, 0, 0, 0);
    let mut is_told = |family: Family, rest: &[f64]| {
        let x = Vec::from_iter((0..60).map(|_| normal::quantile(stream.uniform())));
        let y = Vec::from_iter(x.iter().map(|x| draw(family, 0.5 + 0.5 * x, rest, &mut stream)));
        let mut specification = quick("y ~ x");
        specification.family = Some(family);
        specification.check = true;
        let data = Data::columns([Column::numbers("x", x), Column::numbers("y", y)]);
        fit(&specification, data).unwrap().checks().iter().any(|it| it.finding.is_some())
    };
    let models = [(Family::Poisson, &[][..]), (Family::Gamma, &[0.5]), (Family::Linear, &[0.5])];
    let told = models.iter().cycle().take(120).filter(|it| is_told(it.0, it.1)).count();
    assert!(told <= 12, "{told}");
}

proptest! {
    #![proptest_config(seeded(8))]

    /// Under a flat prior and an inverse gamma one, a row given the others has Student's law. The tolerance is 4.5 errors.
    #[test]
    fn the_score_of_a_normal_sample_is_students(values in prop::collection::vec(-3.0..3.0_f64, 5), outlier in 0.0..30.0) {
        let y = [&values[..], &[outlier]].concat();
        let exact = |row: usize| {
            let others = || y.iter().enumerate().filter(|it| it.0 != row).map(|it| *it.1);
            let mean = others().sum::<f64>() / 5.0;
            let width = 1.2 * (2.0 + others().map(|it| (it - mean).powi(2)).sum::<f64>());
            // With 8 degrees of freedom, the constant is 35/32.
            (35.0 / 32.0 / width.sqrt()).ln() - 4.5 * ((y[row] - mean).powi(2) / width).ln_1p()
        };
        let mut specification = quick("y ~ 1");
        specification.flat_prior = true;
        specification.priors = vec!["sigma2 ~ inv_gamma(2, 1)".to_owned()];
        specification.loo = true;
        let report = fit(&specification, Data::columns([Column::numbers("y", y.clone())])).unwrap();
        let loo = report.loo().unwrap();
        let exact: f64 = (0..6).map(exact).sum();
        prop_assert!((loo.elpd - exact).abs() < 4.5 * loo.mcse && loo.mcse < 0.3, "{exact} in {loo:?}");
    }
}
