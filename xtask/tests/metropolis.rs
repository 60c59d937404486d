//! The Metropolis sampler on the paper's most skewed posterior.

use gibbs_models::{Design, Prior};
use metropolis_models::{BinaryRegression, Metropolis, Tuner};
use ubmcqmc_estimator::{Plan, Runner};
use xtask::models::Dataset;

/// With the correction, every mean and sd is within 4 combined standard errors. Without it, some are
/// off by more than 10.
#[test]
fn one_step_of_four_chains_is_unbiased_only_with_the_correction() {
    let (vaso, frame) = (Dataset::Vaso, Dataset::Vaso.frame().unwrap());
    let design = Design::from_rows(3, frame.design()).unwrap();
    let density = BinaryRegression::probit(design, frame.response(), &Prior::flat()).unwrap();
    let tuning = Tuner::new(1).tune(&density).unwrap();
    let sampler = Metropolis::new(density, tuning).unwrap();
    for control_variates in [false, true] {
        let plan = Plan::builder().points(4).burn_in(1).steps(1).replicates(400_000).seed(1);
        let [with, without] = [true, false].map(|is_corrected| {
            let plan =
                plan.clone().control_variates(control_variates).bias_correction(is_corrected);
            let moments = Runner::new().moments(&sampler, &plan.build().unwrap()).unwrap();
            let scores = vaso.parameters().iter().enumerate().flat_map(|(j, exact)| {
                [
                    (moments.means()[j], exact.mean, exact.mean_error),
                    (moments.sds()[j], exact.sd, exact.sd_error),
                ]
                .map(|(ours, value, error)| {
                    (ours.value() - value).abs() / ours.standard_error().hypot(error)
                })
            });
            scores.fold(0.0, f64::max)
        });
        println!(
            "control variates {control_variates}: {with:.1} with the correction, {without:.1} without"
        );
        assert!(with < 4.0 && without > 10.0);
    }
}
