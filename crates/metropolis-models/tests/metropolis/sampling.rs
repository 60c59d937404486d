use std::f64::consts::PI;

use gibbs_models::{Chains, Checker, ControlVariates, Sampler};
use metropolis_models::{LogDensity, Metropolis, Tuner, Tuning};
use ubmcqmc_estimator::{Plan, PlanBuilder, Runner};

use crate::{EULER, log_exponentials, score};

/// Independence moves, and local ones with a small and with a large angle.
const MOVES: [[f64; 2]; 3] = [[0.0, 0.0], [0.3, 2.0], [1.2, 3.0]];

/// The trials' own tuning, but with these moves, and with its centre about an sd off.
fn badly_tuned([angle, steps]: [f64; 2]) -> Metropolis<impl LogDensity> {
    let mut numbers = Tuner::new(1).tune(&log_exponentials()).unwrap().to_numbers();
    numbers[3..6].copy_from_slice(&[4.0, angle, steps]);
    numbers[8] += 1.0;
    Metropolis::new(log_exponentials(), Tuning::from_numbers(&numbers).unwrap()).unwrap()
}

/// The worst of the means, the sds and three quantiles of the first coordinate.
fn worst_score(sampler: &impl Sampler, plan: PlanBuilder) -> f64 {
    let posterior = Runner::new().posterior(sampler, &plan.seed(1).build().unwrap()).unwrap();
    let (means, sds) = (posterior.moments().means(), posterior.moments().sds());
    let of_moments = [1.0, 2.0_f64].into_iter().enumerate().flat_map(|(j, terms)| {
        [score(means[j], -terms * EULER), score(sds[j], PI * (terms / 6.0).sqrt())]
    });
    let of_quantiles = [0.025, 0.5, 0.975_f64]
        .map(|p| score(posterior.marginals()[0].quantile(p).unwrap(), (-(-p).ln_1p()).ln()));
    of_moments.chain(of_quantiles).fold(0.0, f64::max)
}

/// With the correction all is within 4.5 standard errors, and without it something is off by over 10.
#[test]
fn every_move_is_unbiased_under_a_bad_tuning_and_a_burn_in_of_one() {
    for moves in MOVES {
        let sampler = badly_tuned(moves);
        for control_variates in [false, true] {
            let plan = Plan::builder().points(1024).burn_in(1).steps(2).replicates(400);
            let plan = plan.control_variates(control_variates);
            let [with, without] =
                [true, false].map(|it| worst_score(&sampler, plan.clone().bias_correction(it)));
            assert!(
                with < 4.5 && without > 10.0,
                "{moves:?}, {control_variates}: {with} and {without}"
            );
        }
    }
}

#[test]
fn each_coupling_keeps_both_laws_and_joins_the_chains_for_good() {
    for moves in MOVES {
        Checker::new().sampler(&badly_tuned(moves)).unwrap();
    }
}

/// Tolerance: 4.5 standard errors. A constant field alone could not halve the error of this skewed law.
#[test]
fn fitted_control_variates_cut_the_error_of_a_skewed_posterior() {
    let tuning = Tuner::new(1).tune(&log_exponentials()).unwrap();
    let sampler = Metropolis::new(log_exponentials(), tuning).unwrap();
    let plan = Plan::builder()
        .driver(ubmcqmc_estimator::Driver::Iid)
        .points(256)
        .burn_in(10)
        .replicates(200);
    assert!(worst_score(&sampler, plan.clone().control_variates(true)) < 4.5);
    let [off, on] = [false, true].map(|it| {
        let plan = plan.clone().control_variates(it).build().unwrap();
        Runner::new().moments(&sampler, &plan).unwrap().means()[0].standard_error()
    });
    assert!(off > 4.0 * on, "{off} and {on}");
}

#[test]
fn a_warm_sweep_allocates_nothing_and_a_wrong_length_is_an_error() {
    for moves in MOVES {
        let sampler = badly_tuned(moves);
        let (mut scratch, mut controls) = (sampler.scratch(), ControlVariates::new(2));
        let row = vec![[0.3; 8]; sampler.row_len()];
        let [mut leader, mut follower] = [(); 2].map(|()| {
            let mut state = vec![[0.0; 8]; sampler.state_len()];
            sampler.start(&mut state, &row, &mut || 0.5, &mut scratch).unwrap();
            state
        });
        follower[0] = [1.0; 8];
        let mut step = || {
            let chains = Chains::coupled(&mut leader, &mut follower, [true; 8]);
            sampler.sweep(chains, &row, &mut || 0.5, &mut scratch).unwrap();
            sampler.control_variates(&leader, &mut controls, &mut scratch).unwrap();
        };
        step();
        assert_eq!(allocation_counter::measure(step).count_total, 0);
        assert!(
            sampler
                .sweep(Chains::single(&mut leader), &row[1..], &mut || 0.5, &mut scratch)
                .is_err()
        );
        assert!(sampler.parameters(&leader[1..], &mut [[0.0; 8]; 2]).is_err());
    }
}
