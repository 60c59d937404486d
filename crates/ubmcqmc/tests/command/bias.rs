//! Where the two schemes differ.

use crate::paper_models::Model;
use crate::{fit_model, score};

#[test]
fn on_vaso_the_ensemble_is_exact_and_the_sequential_scheme_is_not() {
    let vaso = Model::named("vaso");
    let worst_scores = |scheme: &str, replicates: u32| {
        let flags = format!(
            "--paper-settings --scheme {scheme} --driver liao --points 32 --steps 32 --burn-in 82 --replicates {replicates} --seed 1 --format json"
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
