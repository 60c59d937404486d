//! The method of Du and He with their settings: what it gains, and where it is biased.

use gibbs_models::{Sampler, Settings};
use ubmcqmc_estimator::{Driver, Pilot, Plan, Runner, Scheme, from_fn};

use crate::paper_models::Model;
use crate::{fit_model, score};

/// The coefficients' total RMSE with IID rows, over that with Harase's, at N = 2¹⁰.
fn reduction_factor(sampler: &impl Sampler, coefficients: usize, burn_in: u64) -> f64 {
    let total_error = |driver| {
        let plan = Plan::builder()
            .scheme(Scheme::Sequential)
            .driver(driver)
            .points(1024)
            .replicates(1000)
            .burn_in(burn_in)
            .seed(1);
        let estimate = Runner::new()
            .estimate(sampler, &from_fn(coefficients, |beta, j| beta[j]), &plan.build().unwrap())
            .unwrap();
        estimate.pooled().iter().map(|mean| mean.standard_error().powi(2)).sum::<f64>().sqrt()
    };
    total_error(Driver::Iid) / total_error(Driver::Harase)
}

/// The printed factors rest on 100 replicates, so each has a standard error of 10%. We allow 3.
#[test]
fn harases_points_cut_the_error_as_published() {
    let boston = reduction_factor(&Model::named("boston").linear(&Settings::paper()), 14, 8);
    let vaso = reduction_factor(&Model::named("vaso").probit(&Settings::paper()), 3, 82);
    println!("reduction factors: Boston {boston:.1}, Vaso {vaso:.2}");
    for (ours, printed) in [(boston, 79.89), (vaso, 5.52)] {
        assert!((ours / printed).ln().abs() < 0.3, "{ours}, not {printed}");
    }
}

/// The 99% quantile of 1,000 times with a geometric tail has a standard error of about 7%, so a
/// ratio of two has 10%. We allow 3, which also covers one step on Boston and California.
#[test]
fn the_pilot_finds_the_published_burn_in() {
    fn check(name: &str, sampler: &impl Sampler, printed: f64) {
        let ours = Runner::new().pilot(sampler, &Pilot::new(1)).unwrap().suggested_burn_in();
        println!("{name}: k = {ours}, printed {printed}");
        assert!((ours as f64 / printed).ln().abs() < 0.3, "{name}: {ours}, not {printed}");
    }
    let paper = Settings::paper();
    for (name, printed) in [("boston", 8.0), ("california", 6.0)] {
        check(name, &Model::named(name).linear(&paper), printed);
    }
    for (name, printed) in [("vaso", 82.0), ("mroz", 50.0)] {
        check(name, &Model::named(name).probit(&paper), printed);
    }
    for (name, printed) in [("pima", 32.0), ("german", 260.0)] {
        check(name, &Model::named(name).logistic(&paper), printed);
    }
}

#[test]
fn on_vaso_the_ensemble_is_exact_and_the_sequential_scheme_is_not() {
    let vaso = Model::named("vaso");
    let worst_scores = |scheme: &str, replicates: u32| {
        let flags = format!(
            "--scheme {scheme} --driver liao --points 32 --steps 32 --burn-in 82 --replicates {replicates} --seed 1 --format json"
        );
        let report = fit_model(&vaso, &flags).json();
        let parameters = || report["parameters"].as_array().unwrap().iter().zip(&vaso.parameters);
        let means =
            parameters().map(|(ours, exact)| score(ours, "mean", exact.mean, exact.mean_error));
        let sds = parameters().map(|(ours, exact)| score(ours, "sd", exact.sd, exact.sd_error));
        let worst = [means.fold(0.0, f64::max), sds.fold(0.0, f64::max)];
        println!(
            "{scheme}: means and sds off by up to {worst:.1?} standard errors; {}",
            report["parameters"][0]
        );
        worst
    };
    // An ensemble replicate has 32 times the chains, so this gives it the smaller errors of the two.
    assert!(worst_scores("ensemble", 4000).iter().all(|&score| score < 4.0));
    assert!(worst_scores("sequential", 40_000).iter().all(|&score| score > 10.0));
}
