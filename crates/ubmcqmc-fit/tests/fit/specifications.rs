use proptest::prelude::*;
use ubmcqmc_fit::{CoefficientPrior, Driver, ErrorKind, Family, Fitter, Scheme, Specification};

use crate::{quick, seeded};

#[test]
fn a_specification_is_read_from_the_fields_that_it_sets() {
    let read = serde_json::from_str::<Specification>;
    let mut expected = Specification::new("y ~ x");
    (expected.family, expected.driver) = (Some(Family::Logistic), Some(Driver::Liao));
    assert_eq!(
        read(r#"{"formula": "y ~ x", "family": "logit", "driver": "liao"}"#).unwrap(),
        expected
    );
    for (text, cause) in [
        (r#"{"sead": 1}"#, "unknown field `sead`"),
        (r#"{"scheme": "other"}"#, "choose among ensemble, sequential"),
        (r#"{"family": "other"}"#, "choose among linear, probit"),
    ] {
        assert!(read(text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn what_no_data_could_satisfy_is_refused_by_the_name_of_its_field() {
    type Change = fn(&mut Specification);
    let cases: [(Change, &str); 7] = [
        (|it| it.prior_sd = Some(f64::NAN), "`prior_sd` has NaN"),
        (|it| it.variance_prior = Some((2.0, 0.0)), "`variance_prior` has 0"),
        (
            |it| it.prior = vec![CoefficientPrior::new("x", f64::NAN, 1.0)],
            "`prior` has the mean NaN",
        ),
        (|it| (it.flat_prior, it.prior_sd) = (true, Some(1.0)), "`flat_prior` and `prior_sd`"),
        (|it| it.points = Some(256), "`tolerance` and `points`"),
        (|it| it.tolerance = Some(0.0), "choose from 1e-8 to 1"),
        (|it| it.formula.clear(), "in `formula`"),
    ];
    for (change, cause) in cases {
        let mut specification = quick("y ~ x");
        change(&mut specification);
        let error = Fitter::new(&specification).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Specification);
        assert!(error.to_string().contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_specification_survives_json(
        family in prop::option::of(prop::sample::select(Family::ALL)),
        driver in prop::option::of(prop::sample::select(&[Driver::Harase, Driver::Liao, Driver::Iid][..])),
        scheme in prop::sample::select(&[Scheme::Ensemble, Scheme::Sequential][..]),
        seed: Option<u64>,
        sd in 1e-100..1e100_f64,
    ) {
        let mut given = Specification::new("y ~ x");
        (given.family, given.driver, given.scheme, given.seed) = (family, driver, scheme, seed);
        given.prior = vec![CoefficientPrior::new("x", -sd, sd)];
        let text = serde_json::to_string(&given).unwrap();
        prop_assert_eq!(serde_json::from_str::<Specification>(&text).unwrap(), given);
    }
}
