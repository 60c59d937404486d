//! Each test shows both sides: the exact method hits within 4 standard errors, and the same run
//! without what makes it exact misses by more than 10.

use ubmcqmc_estimator::{Driver, Plan, PlanBuilder, Pooled, Runner, Scheme, from_fn};

use crate::bivariate_normal::BivariateNormal;
use crate::score;

const FAR_START: BivariateNormal = BivariateNormal { correlation: 0.9, start: 5.0 };

/// E[x] = 0, E[x²] = 1 and E[xy] = 0.9, as estimated.
fn moments(plan: PlanBuilder) -> [(Pooled, f64); 3] {
    let function = from_fn(3, |x, output| [x[0], x[0] * x[0], x[0] * x[1]][output]);
    let estimate =
        Runner::new().estimate(&FAR_START, &function, &plan.seed(1).build().unwrap()).unwrap();
    std::array::from_fn(|output| (estimate.pooled()[output], [0.0, 1.0, 0.9][output]))
}

#[test]
fn the_correction_removes_the_bias_of_a_far_start_and_a_tiny_burn_in() {
    for (driver, points) in [(Driver::Harase, 256), (Driver::Liao, 201), (Driver::Iid, 256)] {
        for (burn_in, steps) in [(0, 1), (1, 3), (5, 10)] {
            let plan = Plan::builder()
                .driver(driver)
                .points(points)
                .replicates(400)
                .burn_in(burn_in)
                .steps(steps);
            for (estimate, exact) in moments(plan.clone()) {
                assert!(score(estimate, exact) < 4.0, "{plan:?}: {estimate:?}");
            }
            for (estimate, exact) in moments(plan.clone().bias_correction(false)) {
                assert!(score(estimate, exact) > 10.0, "{plan:?}: {estimate:?}");
            }
        }
    }
}

#[test]
fn the_sequential_scheme_is_biased_unless_its_rows_are_iid() {
    let plan = Plan::builder().driver(Driver::Liao).points(32).burn_in(40).replicates(2000);
    let [_, (ensemble, exact), _] = moments(plan.clone().steps(32));
    let [_, (sequential, _), _] = moments(plan.clone().scheme(Scheme::Sequential));
    let [_, (iid, _), _] = moments(plan.scheme(Scheme::Sequential).driver(Driver::Iid));
    assert!(score(ensemble, exact) < 4.0 && score(iid, exact) < 4.0, "{ensemble:?} {iid:?}");
    assert!(score(sequential, exact) > 10.0, "{sequential:?}");
}

#[test]
fn quasi_random_points_cut_the_error_of_an_ensemble() {
    let error = |driver| {
        moments(Plan::builder().driver(driver).points(1024).burn_in(80).steps(40))[0]
            .0
            .standard_error()
    };
    let iid = error(Driver::Iid);
    assert!(iid > 10.0 * error(Driver::Harase) && iid > 10.0 * error(Driver::Liao));
}

/// The count of covering intervals is binomial; the tolerance is 4 of its standard errors.
#[test]
fn intervals_for_means_and_sds_cover_at_their_level() {
    const RUNS: u32 = 1000;
    let sampler = BivariateNormal { correlation: 0.5, start: 1.0 };
    let mut covered = [0_u32; 2];
    for seed in 0..RUNS {
        let plan =
            Plan::builder().points(24).replicates(6).burn_in(10).seed(seed.into()).build().unwrap();
        let moments = Runner::new().moments(&sampler, &plan).unwrap();
        for (count, (estimate, exact)) in
            covered.iter_mut().zip([(moments.means()[0], 0.0), (moments.sds()[0], 1.0)])
        {
            let [low, high] = estimate.interval(0.9).unwrap();
            *count += u32::from(low < exact && exact < high);
        }
    }
    for count in covered {
        assert!(
            (f64::from(count) - 0.9 * f64::from(RUNS)).abs()
                < 4.0 * (0.09 * f64::from(RUNS)).sqrt(),
            "{covered:?}"
        );
    }
}
