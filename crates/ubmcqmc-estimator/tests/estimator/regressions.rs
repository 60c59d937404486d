//! The three regressions against quadrature, under every start and coupling and a correlated prior.
//!
//! The burn-in is 0, so the followers' law matters as much as the leaders'. With 64 replicates and
//! some 500 comparisons, the tolerance is 4.5 standard errors.

use gibbs_models::{Checker, CouplingMethod, PolyaGammaMethod, Sampler, Settings, Start};
use ubmcqmc_estimator::{Plan, PlanBuilder, Runner};

use crate::score;
use crate::small_models::{
    Exact, PRIOR_MEAN, PriorMean, collapsed_linear, linear, logistic, probit,
};

fn check<S: Sampler>(
    priors: &[PriorMean],
    exact: impl Fn(PriorMean) -> Exact,
    build: impl Fn(PriorMean, &Settings) -> S,
) {
    let plan = Plan::builder().points(1024).replicates(64).burn_in(0).steps(4).seed(1);
    let far = Start::Coefficients(vec![-4.0, 4.0]);
    for &mean in priors {
        let exact = exact(mean).moments();
        let starts = [Start::NearPosterior, far.clone()]
            .into_iter()
            .chain(mean.is_some().then_some(Start::Paper));
        for (start, coupling) in starts.flat_map(|start| {
            [(start.clone(), CouplingMethod::TwoScale), (start, CouplingMethod::Maximal)]
        }) {
            let is_paper = start == Start::Paper && coupling == CouplingMethod::Maximal;
            let mut settings = if is_paper { Settings::paper() } else { Settings::default() };
            (settings.start, settings.coupling) = (start, coupling);
            let sampler = build(mean, &settings);
            let worst = |plan: PlanBuilder| {
                let moments = Runner::new().moments(&sampler, &plan.build().unwrap()).unwrap();
                let estimates =
                    moments.means().iter().zip(moments.sds()).flat_map(|(&mean, &sd)| [mean, sd]);
                estimates
                    .zip(exact.as_flattened())
                    .map(|(estimate, &exact)| score(estimate, exact))
                    .fold(0.0, f64::max)
            };
            for is_controlled in [false, true] {
                let gap = worst(plan.clone().control_variates(is_controlled));
                assert!(
                    gap < 4.5,
                    "{mean:?}, {settings:?}, {is_controlled}: {gap} standard errors"
                );
            }
            if settings.start == far {
                let uncorrected = worst(plan.clone().bias_correction(false));
                assert!(uncorrected > 10.0, "the far start left no bias to correct");
            }
        }
    }
}

#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn probit_matches_quadrature() {
    check(&[None, Some(PRIOR_MEAN), Some([0.0; 2])], Exact::probit, probit);
}

#[test]
fn logistic_matches_quadrature() {
    check_logistic(PolyaGammaMethod::Inversion);
}

/// These two take the fewest uniforms from a row, and the most.
#[test]
#[ignore = "it is long, so .ci/run runs it"]
fn logistic_with_rejection_sampling_matches_quadrature() {
    check_logistic(PolyaGammaMethod::Devroye);
    check_logistic(PolyaGammaMethod::DrivenPieceAndDraw);
}

fn check_logistic(method: PolyaGammaMethod) {
    check(&[None, Some(PRIOR_MEAN)], Exact::logistic, |mean, settings| {
        let mut settings = settings.clone();
        settings.polya_gamma = method;
        logistic(mean, &settings)
    });
}

#[test]
fn linear_matches_quadrature() {
    check(&[None, Some(PRIOR_MEAN)], Exact::linear, linear);
}

#[test]
fn the_collapsed_linear_sampler_passes_the_checker_and_matches_quadrature() {
    for (mean, is_controlled) in
        [(None, false), (Some(PRIOR_MEAN), false), (Some(PRIOR_MEAN), true)]
    {
        let sampler = collapsed_linear(mean);
        Checker::new().sampler(&sampler).unwrap();
        let plan = Plan::builder().points(1024).replicates(64).burn_in(0).steps(4).seed(1);
        let plan = plan.control_variates(is_controlled).build().unwrap();
        let moments = Runner::new().moments(&sampler, &plan).unwrap();
        for (j, [mean, sd]) in Exact::linear(mean).moments().into_iter().enumerate() {
            assert!(score(moments.means()[j], mean) < 4.5, "{:?} and {mean}", moments.means()[j]);
            assert!(score(moments.sds()[j], sd) < 4.5, "{:?} and {sd}", moments.sds()[j]);
        }
    }
}
