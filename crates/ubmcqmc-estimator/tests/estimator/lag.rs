//! Lagged pairs of a chain on {0, 1} that starts at 0 and flips with probability 0.1.

use gibbs_models::Gibbs;
use gibbs_models::laws::Categorical;
use ubmcqmc_estimator::{Pilot, Plan, Runner, Tolerance};

use crate::score;

fn flipping() -> Gibbs<'static> {
    let mut model = Gibbs::builder();
    let x = model.scalar("x", 0.0);
    model
        .update(x, move |s| Categorical::new([0.9 - 0.8 * s[x], 0.1 + 0.8 * s[x]]))
        .build()
        .unwrap()
}

/// Its distance from the even law is 0.8ᵗ/2, and under a maximal coupling the bound is exactly that
/// at any lag. The tolerance is 4 standard errors, from 20 pilots.
#[test]
fn the_bound_equals_a_known_distance() {
    for lag in [1, 3, 25] {
        let pilot =
            |seed| Runner::new().pilot(&flipping(), &Pilot::new(seed).pairs(10_000).lag(lag));
        let pilots: Vec<_> = (0..20).map(|seed| pilot(seed).unwrap()).collect();
        assert_eq!(pilots[0].histogram().next().map(|(time, _)| time), Some(lag));
        for step in [0, 1, 5, 12] {
            let bounds: Vec<f64> = pilots.iter().map(|times| times.distance_bound(step)).collect();
            let bound = ubmcqmc_estimator::Pooled::from_replicates(&bounds).unwrap();
            assert!(score(bound, 0.5 * 0.8_f64.powi(step as i32)) < 4.0, "{lag}, {step}: {bound}");
            assert!(bound.standard_error() < 0.04 * bound.value());
        }
    }
}

#[test]
fn every_lag_is_unbiased_and_a_long_one_tames_the_correction() {
    let short = Plan::builder().points(256).replicates(200).burn_in(1).steps(4).seed(1);
    let mean = |plan: ubmcqmc_estimator::PlanBuilder| {
        Runner::new().moments(&flipping(), &plan.build().unwrap()).unwrap().means()[0]
    };
    let means = [1, 3, 10].map(|lag| mean(short.clone().lag(lag)));
    assert!(means.iter().all(|&mean| score(mean, 0.5) < 4.0), "{means:?}");
    assert!(means[2].standard_error() < 0.7 * means[0].standard_error(), "{means:?}");
    assert!(score(mean(short.bias_correction(false)), 0.5) > 100.0);
}

#[test]
fn a_plan_for_a_tolerance_keeps_the_lag() {
    let (runner, tolerance) = (Runner::new(), Tolerance::new(0.005).unwrap());
    let forecast = runner.plan(&flipping(), tolerance, &Plan::builder().lag(8).seed(1)).unwrap();
    let moments = runner.moments(&flipping(), forecast.plan()).unwrap();
    assert_eq!(moments.diagnostics().meeting_times().lag(), 8);
    assert!(tolerance.is_met_by(&moments) && score(moments.means()[0], 0.5) < 4.0);
    assert!(Plan::builder().burn_in(1).lag(0).build().is_err());
}
