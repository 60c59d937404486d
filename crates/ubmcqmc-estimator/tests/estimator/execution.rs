//! Threads, progress, the pilot and refusals.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use inverse_cdf::normal;
use proptest::prelude::*;
use ubmcqmc_estimator::{Driver, Error, Pilot, Plan, PlanError, Runner, Scheme, from_fn};

use crate::bivariate_normal::BivariateNormal;

const SAMPLER: BivariateNormal = BivariateNormal { correlation: 0.8, start: 2.0 };

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn one_seed_gives_the_same_bits_on_any_number_of_threads(
        scheme in prop_oneof![Just(Scheme::Ensemble), Just(Scheme::Sequential)],
        (driver, points) in prop_oneof![(Just(Driver::Harase), Just(512)), (Just(Driver::Liao), 40..700_u64), (Just(Driver::Iid), 40..700_u64)],
        replicates in 2..60_u64,
        seed: u64,
    ) {
        let plan = Plan::builder().scheme(scheme).driver(driver).points(points).replicates(replicates).burn_in(6);
        let run = |threads, seed| Runner::new().threads(threads).moments(&SAMPLER, &plan.clone().seed(seed).build().unwrap()).unwrap();
        let alone = run(1, seed);
        prop_assert_eq!(&run(2, seed), &alone);
        prop_assert_eq!(&run(5, seed), &alone);
        prop_assert_ne!(&run(2, seed ^ 1), &alone);
    }
}

/// Step 2 meets if the first block does: at the rate 1 − TV, given a N(0, 2) gap in the second.
#[test]
fn the_pilot_meets_at_the_known_rate_and_suggests_twice_its_99_percent_quantile() {
    let sampler = BivariateNormal { correlation: 0.8, start: 0.0 };
    let times = Runner::new().pilot(&sampler, &Pilot::new(1).pairs(20_000)).unwrap();
    let gaps = (0..10_000).map(|i| 2.0_f64.sqrt() * normal::quantile((f64::from(i) + 0.5) / 1e4));
    let rate = gaps.map(|gap| 2.0 * normal::cdf(-0.8 * gap.abs() / 0.6 / 2.0)).sum::<f64>() / 1e4;
    let (first_time, pairs) = times.histogram().next().unwrap();
    assert_eq!((first_time, times.pairs()), (2, 20_000));
    assert!(
        (pairs as f64 / 2e4 - rate).abs() < 4.0 * (rate * (1.0 - rate) / 2e4).sqrt(),
        "{pairs} at rate {rate}"
    );

    let sorted: Vec<u64> =
        times.histogram().flat_map(|(time, pairs)| vec![time; pairs as usize]).collect();
    assert_eq!(times.suggested_burn_in(), 2 * sorted[19_799]);
    assert_eq!((times.quantile(0.5), times.max()), (sorted[9_999], sorted[19_999]));
}

#[test]
fn progress_rises_to_one() {
    let seen = Mutex::new(Vec::new());
    let runner = Runner::new().threads(1).on_progress(|progress| {
        seen.lock().unwrap().push(progress.fraction());
        ControlFlow::Continue(())
    });
    runner.moments(&SAMPLER, &Plan::builder().points(100).burn_in(5).build().unwrap()).unwrap();
    let seen = seen.lock().unwrap();
    assert!(
        seen[0] < 0.1 && seen.is_sorted_by(|a, b| a < b) && seen.last() == Some(&1.0),
        "{seen:?}"
    );
}

#[test]
fn the_callback_cancels_a_run_that_would_take_days() {
    for scheme in [Scheme::Ensemble, Scheme::Sequential] {
        let calls = AtomicUsize::new(0);
        let runner =
            Runner::new().threads(2).on_progress(|_| match calls.fetch_add(1, Ordering::Relaxed) {
                0..3 => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            });
        let plan = Plan::builder()
            .scheme(scheme)
            .points(1 << 32)
            .replicates(1000)
            .burn_in(5)
            .build()
            .unwrap();
        assert!(matches!(runner.moments(&SAMPLER, &plan), Err(Error::Cancelled)));
        assert!(calls.load(Ordering::Relaxed) <= 5);
    }
}

#[test]
fn chains_that_do_not_meet_are_an_error_not_an_estimate() {
    let stuck = BivariateNormal { correlation: 1.0 - 1e-12, start: 0.0 };
    assert!(matches!(
        Runner::new().pilot(&stuck, &Pilot::new(1)),
        Err(Error::ChainsDidNotMeet { steps: 10_000 })
    ));
    let plan = Plan::builder().burn_in(5).max_meeting_time(50).build().unwrap();
    assert!(matches!(
        Runner::new().moments(&stuck, &plan),
        Err(Error::ChainsDidNotMeet { steps: 50 })
    ));
}

#[test]
fn values_that_are_not_finite_are_an_error() {
    let plan = Plan::builder().points(16).burn_in(5).build().unwrap();
    assert!(matches!(
        Runner::new().estimate(&SAMPLER, &from_fn(1, |x, _| x[0].ln()), &plan),
        Err(Error::NotFinite)
    ));
    let broken = BivariateNormal { start: f64::NAN, ..SAMPLER };
    assert!(matches!(Runner::new().pilot(&broken, &Pilot::new(1)), Err(Error::NotFinite)));
}

#[test]
fn a_negative_variance_is_an_error_not_a_nan() {
    let far = BivariateNormal { correlation: 0.9, start: 5.0 };
    let mut refusals = 0;
    for seed in 0..100 {
        match Runner::new().moments(
            &far,
            &Plan::builder().points(1).replicates(2).burn_in(0).seed(seed).build().unwrap(),
        ) {
            Ok(moments) => assert!(
                moments.sds().iter().all(|sd| sd.value() > 0.0 && sd.standard_error().is_finite())
            ),
            Err(Error::NegativeVariance { .. }) => refusals += 1,
            Err(other) => panic!("{other}"),
        }
    }
    assert!(refusals > 0);
}

#[test]
fn impossible_plans_are_errors() {
    let plan = || Plan::builder().burn_in(5);
    assert_eq!(Plan::builder().build(), Err(PlanError::NoBurnIn));
    assert!(matches!(
        plan().driver(Driver::Harase).points(1000).build(),
        Err(PlanError::Driver(_))
    ));
    assert_eq!(plan().points(1000).build().unwrap().driver(), Driver::Liao);
    assert_eq!(
        plan().scheme(Scheme::Sequential).steps(7).build(),
        Err(PlanError::StepsDifferFromPoints)
    );
    for plan in [
        plan().replicates(1),
        plan().steps(0),
        plan().burn_in(u64::MAX),
        plan().max_meeting_time(0),
    ] {
        assert!(matches!(plan.build(), Err(PlanError::OutOfRange { .. })));
    }
}
