//! CDFs, quantiles, correlations and predictions against quadrature, with and without control
//! variates. Chains start 3 sds or more away with a burn-in of 1, so the correction matters.
//!
//! With 64 replicates and some 300 comparisons, the tolerance is 4.5 standard errors.

use gibbs_models::{Design, Link, MeanResponse, Sampler, Settings, Start};
use inverse_cdf::{logistic as logistic_law, normal};
use statrs::function::gamma::gamma_ur;
use ubmcqmc_estimator::{Driver, Pilot, Plan, PlanBuilder, Pooled, Runner, Scheme};

use crate::bivariate_normal::BivariateNormal;
use crate::score;
use crate::small_models::*;

const NEW_ROWS: [f64; 6] = [1.0, -2.0, 1.0, 0.4, 1.0, 3.0];

/// P(parameter ≤ x), to about 10⁻⁶.
fn exact_cdf(exact: &Exact, parameter: usize, x: f64) -> f64 {
    if parameter == 2 {
        return exact.expectation(|beta| gamma_ur(VARIANCE_SHAPE, variance_scale(beta) / x));
    }
    // The grid cannot resolve a step, so two smoothed ones are extrapolated to no smoothing.
    let smoothed =
        |width: f64| exact.expectation(|beta| normal::cdf((x - beta[parameter]) / width));
    let [a, b, c] = [1.0_f64, 2.0, 3.0].map(|variance| smoothed(STEP * variance.sqrt()));
    3.0 * (a - b) + c
}

fn check<S: Sampler>(exact: &Exact, link: Link, build: impl Fn(&Settings) -> S) {
    let mut settings = Settings::default();
    settings.start = Start::Coefficients(vec![-2.0, 2.0]);
    let (sampler, moments) = (build(&settings), exact.moments());
    let new_rows =
        MeanResponse::new(&sampler, Design::from_rows(2, &NEW_ROWS).unwrap(), link).unwrap();
    let mean_response = |row: &[f64]| {
        exact.expectation(|beta| {
            let predictor = beta[0] + beta[1] * row[1];
            match link {
                Link::Probit => normal::cdf(predictor),
                Link::Logit => logistic_law::cdf(predictor),
                _ => predictor,
            }
        })
    };
    let worst = |plan: PlanBuilder| {
        let plan = plan.build().unwrap();
        let posterior = Runner::new().posterior_with(&sampler, &new_rows, &plan).unwrap();
        assert_eq!(posterior.moments(), &Runner::new().moments(&sampler, &plan).unwrap());
        let mut gaps = Vec::new();
        for (parameter, marginal) in posterior.marginals().iter().enumerate() {
            for probability in [0.005, 0.025, 0.3, 0.5, 0.975, 0.995] {
                let quantile = marginal.quantile(probability).unwrap();
                let [at, next] = [0.0, 1.0].map(|errors| {
                    exact_cdf(
                        exact,
                        parameter,
                        quantile.value() + errors * quantile.standard_error(),
                    )
                });
                gaps.push(((at - probability) / (next - at)).abs());
            }
            let [mean, _] = moments[parameter];
            gaps.push(score(marginal.cdf(mean).unwrap(), exact_cdf(exact, parameter, mean)));
        }
        let predictions = posterior.expectations().iter().zip(NEW_ROWS.chunks(2));
        gaps.extend(predictions.map(|(&ours, row)| score(ours, mean_response(row))));

        // A correlation is no noisier than the two sds are together, relative to their size.
        let product = exact.expectation(|[a, b]| (a - moments[0][0]) * (b - moments[1][0]));
        let noise = |sd: &Pooled| sd.standard_error() / sd.value();
        let error: f64 = posterior.moments().sds()[..2].iter().map(noise).sum();
        let gap = posterior.correlations()[1] - product / (moments[0][1] * moments[1][1]);
        gaps.push(gap.abs() / error.max(0.002));
        gaps.into_iter().fold(0.0, f64::max)
    };
    let plan = Plan::builder().points(1024).replicates(64).burn_in(1).steps(24).seed(1);
    for is_controlled in [false, true] {
        let plan = plan.clone().control_variates(is_controlled);
        let gap = worst(plan.clone());
        assert!(gap < 4.5, "{is_controlled}: {gap} standard errors");
        assert!(
            exact.is_linear || worst(plan.bias_correction(false)) > 10.0,
            "no bias was left to correct"
        );
    }
    // Here each lane is a replicate of its own, and the last batch is not full.
    let sequential = Plan::builder().scheme(Scheme::Sequential).driver(Driver::Iid).points(1 << 14);
    let gap = worst(sequential.replicates(61).burn_in(1).control_variates(true).seed(1));
    assert!(gap < 4.5, "sequential: {gap} standard errors");
}

#[test]
fn probit_matches_quadrature() {
    check(&Exact::probit(None), Link::Probit, |settings| probit(None, settings));
}

#[test]
fn logistic_matches_quadrature() {
    let mean = Some(PRIOR_MEAN);
    check(&Exact::logistic(mean), Link::Logit, |settings| logistic(mean, settings));
}

#[test]
fn linear_matches_quadrature() {
    let mean = Some(PRIOR_MEAN);
    check(&Exact::linear(mean), Link::Identity, |settings| linear(mean, settings));
}

/// This sampler has no normal approximation, so a short run finds where its mass is.
#[test]
fn any_sampler_gets_its_marginals_and_covariance() {
    let sampler = BivariateNormal { correlation: 0.6, start: 50.0 };
    let plan = Plan::builder().replicates(64).burn_in(20).control_variates(true).seed(1);
    let posterior = Runner::new().posterior(&sampler, &plan.build().unwrap()).unwrap();
    for marginal in posterior.marginals() {
        for x in [-2.5, -1.0, 0.0, 0.3, 2.0] {
            assert!(score(marginal.cdf(x).unwrap(), normal::cdf(x)) < 4.5);
            assert!(score(marginal.quantile(normal::cdf(x)).unwrap(), x) < 4.5);
            assert!((marginal.density(x) - normal::log_density(x).exp()).abs() < 0.005);
        }
        assert_eq!([-1e300, f64::INFINITY].map(|x| marginal.cdf(x).unwrap().value()), [0.0, 1.0]);
        assert!(marginal.cdf(f64::NAN).or(marginal.quantile(1.0)).is_none());
    }
    // With 2.6 million states, even IID inputs would leave an error near 0.001.
    approx::assert_abs_diff_eq!(posterior.covariance()[..], [1.0, 0.6, 0.6, 1.0], epsilon = 0.005);
}

/// From N(3, 1), the second coordinate at step t is normal with the mean 3·0.6^(2t) and a variance
/// of 1, so its distance from the posterior is known. The bound cannot be below it.
#[test]
fn the_bound_on_the_distance_holds_and_falls() {
    let sampler = BivariateNormal { correlation: 0.6, start: 3.0 };
    let times = Runner::new().pilot(&sampler, &Pilot::new(1).pairs(20_000)).unwrap();
    for step in 0..6 {
        let distance = 2.0 * normal::cdf(1.5 * 0.36_f64.powi(step)) - 1.0;
        assert!(times.distance_bound(step as u64) >= distance, "{step}");
    }
    assert!(times.distance_bound(6) < 0.05);
    assert_eq!([2, 1].map(|early| times.distance_bound(times.max() - early) > 0.0), [true, false]);
}
