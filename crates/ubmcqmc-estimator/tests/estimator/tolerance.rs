//! Plans made for a tolerance, on a sampler whose means are 0 and whose sds are 1.

use proptest::prelude::*;
use ubmcqmc_estimator::{Driver, Error, Plan, PlanError, Runner, Scheme, Tolerance};

use crate::bivariate_normal::BivariateNormal;
use crate::seeded;

const SAMPLER: BivariateNormal = BivariateNormal { correlation: 0.6, start: 5.0 };

/// The start is 5 sds off, so the plan must also keep the correction in hand. Among 400 seeds a
/// share of 95% has a standard error of 1.1%, and one of 90% has 1.5%. We allow 3.
#[test]
fn nine_runs_in_ten_meet_it_and_their_intervals_hold() {
    let (runner, tolerance) = (Runner::new(), Tolerance::new(0.003).unwrap());
    let (mut met, mut covered, mut squares) = (0, 0, 0.0);
    for seed in 0..400 {
        let forecast = runner.plan(&SAMPLER, tolerance, &Plan::builder().seed(seed)).unwrap();
        let moments = runner.moments(&SAMPLER, forecast.plan()).unwrap();
        let [low, high] = moments.means()[0].interval(0.95).unwrap();
        met += i32::from(tolerance.is_met_by(&moments));
        covered += i32::from(low < 0.0 && 0.0 < high);
        squares += moments.means()[0].value().powi(2);
    }
    let true_error = (squares / 400.0).sqrt() / tolerance.value();
    println!("met {met}, covered {covered}, true error {true_error:.2} tolerances");
    assert!(met >= 342 && (367..=393).contains(&covered), "met {met}, covered {covered}");
    // Below a third, the plans would be nine times too large.
    assert!((0.33..1.0).contains(&true_error), "{true_error}");
}

#[test]
fn what_cannot_be_done_is_a_typed_error() {
    for sds in [0.0, -1.0, 1e-9, 1.5, f64::NAN] {
        assert_eq!(Tolerance::new(sds), Err(PlanError::InvalidTolerance));
    }
    let plan = |choices| Runner::new().plan(&SAMPLER, Tolerance::default(), &choices);
    let fixed = Plan::builder().points(16).replicates(4).steps(2);
    assert!(matches!(plan(fixed), Err(Error::Plan(PlanError::ToleranceOutOfReach))));
    let unserved = Plan::builder().driver(Driver::Harase).points(100);
    assert!(matches!(plan(unserved), Err(Error::Plan(PlanError::Driver(_)))));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_plan_keeps_the_choices_and_ignores_the_threads(
        is_ensemble: bool,
        driver in prop::option::of(prop::sample::select(&[Driver::Iid, Driver::Harase, Driver::Liao][..])),
        replicates in prop::option::of(2..100_u64),
        burn_in in prop::option::of(0..40_u64),
        steps in prop::option::of(1..40_u64),
        exponent in -2.5..0.0_f64,
        seed: u64,
    ) {
        let steps = steps.filter(|_| is_ensemble);
        let mut choices = Plan::builder().seed(seed).scheme(if is_ensemble { Scheme::Ensemble } else { Scheme::Sequential });
        choices = driver.into_iter().fold(choices, |it, value| it.driver(value));
        choices = replicates.into_iter().fold(choices, |it, value| it.replicates(value));
        choices = burn_in.into_iter().fold(choices, |it, value| it.burn_in(value));
        choices = steps.into_iter().fold(choices, |it, value| it.steps(value));
        let tolerance = Tolerance::new(10_f64.powf(exponent)).unwrap();
        let [forecast, threaded] = [1, 3].map(|threads| Runner::new().threads(threads).plan(&SAMPLER, tolerance, &choices).unwrap());
        prop_assert_eq!(&forecast, &threaded);

        let plan = forecast.plan();
        prop_assert!(forecast.relative_error() < tolerance.value());
        prop_assert_eq!(plan.driver(), driver.unwrap_or(plan.driver()));
        prop_assert_eq!(plan.replicates(), replicates.unwrap_or(plan.replicates().max(16)));
        prop_assert_eq!(plan.burn_in(), burn_in.unwrap_or(plan.burn_in()));
        prop_assert_eq!(plan.steps(), steps.unwrap_or(plan.steps()));
    }
}

/// An indicator gains far less from even inputs than the parameters do, so their plan falls short.
#[test]
fn a_plan_for_a_test_function_meets_the_tolerance_in_its_sds() {
    let (runner, sampler) = (Runner::new(), BivariateNormal { correlation: 0.5, start: 2.0 });
    let quadrant = ubmcqmc_estimator::from_fn(1, |x, _| f64::from(x[0] > 0.0 && x[1] > 0.0));
    let (tolerance, allowed) = (Tolerance::default(), 1e-3 * 2_f64.sqrt() / 3.0);
    let mut met = [0; 2];
    for choices in (0..20).map(|seed| Plan::builder().seed(seed)) {
        let forecasts = [
            runner.plan_for(&sampler, &quadrant, tolerance, &choices),
            runner.plan(&sampler, tolerance, &choices),
        ];
        for (met, forecast) in met.iter_mut().zip(forecasts) {
            let estimate = runner.estimate(&sampler, &quadrant, forecast.unwrap().plan()).unwrap();
            assert!(crate::score(estimate.pooled()[0], 1.0 / 3.0) < 5.0);
            *met += u32::from(estimate.pooled()[0].standard_error() <= allowed);
        }
    }
    // Nine in ten is 18, with a standard error of 1.3. The tolerance is two of those.
    assert!(met[0] >= 16 && met[1] < 10, "{met:?}");
}
