//! Densities with several modes. The tolerance is 4.5 standard errors.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gibbs_models::{Chains, Checker, Sampler};
use metropolis_models::{Error, LogDensity, Tuner, from_fn};
use ubmcqmc_estimator::{Doubt, Plan, Runner, Tolerance};

use crate::{
    log_exponentials, means_and_sds, planned_run, sampler_of, scores_without_burn_in, worst_score,
};

/// A weight, the centre's first coordinate, and an sd.
type Part = [f64; 3];

/// It is written as a newcomer would, so it underflows far out.
fn mixture(dimension: usize, parts: &[Part]) -> impl LogDensity {
    from_fn(dimension, move |x, gradient| {
        let mut total = 0.0;
        for &[weight, centre, sd] in parts {
            let score = |j: usize| (x[j] - if j == 0 { centre } else { 0.0 }) / sd;
            let density = weight
                * (0..dimension).map(|j| (-0.5 * score(j).powi(2)).exp() / sd).product::<f64>();
            (0..dimension).for_each(|j| gradient[j] -= density * score(j) / sd);
            total += density;
        }
        gradient.iter_mut().for_each(|slope| *slope /= total);
        total.ln()
    })
}

fn exact(parts: &[Part]) -> [[f64; 2]; 1] {
    means_and_sds(parts.iter().map(|&[weight, centre, sd]| (weight.ln(), [[centre, sd * sd]])))
}

#[test]
fn a_second_mode_is_found_and_sampled() {
    let cases: [(usize, &[Part]); 6] = [
        (1, &[[0.5, 0.0, 1.0], [0.5, 11.0, 1.0]]),
        (1, &[[0.5, 0.0, 1.0], [0.5, 6.0, 1.0]]),
        // The search begins in the trough.
        (1, &[[0.5, -5.5, 1.0], [0.5, 5.5, 1.0]]),
        (1, &[[0.02, 0.0, 1.0], [0.98, 11.0, 1.0]]),
        (10, &[[0.7, 0.0, 1.0], [0.3, 11.0, 1.0]]),
        (2, &[[0.3, 0.0, 1.0], [0.3, 12.0, 1.0], [0.4, 30.0, 2.0]]),
    ];
    for (dimension, parts) in cases {
        for seed in 1..=3 {
            let moments =
                planned_run(&sampler_of(mixture(dimension, parts), &Tuner::new(seed)), seed);
            assert!(
                worst_score(&moments, &exact(parts)) < 4.5,
                "{parts:?}: {}",
                moments.means()[0]
            );
        }
    }
}

#[test]
fn jumps_between_modes_are_unbiased_with_a_burn_in_of_one_and_allocate_nothing() {
    let parts = [[0.7, 0.0, 1.0], [0.3, 11.0, 1.0]];
    let sampler = sampler_of(mixture(2, &parts), &Tuner::new(1));
    let [with, without] = scores_without_burn_in(&sampler, &exact(&parts));
    assert!(with < 4.5 && without > 10.0, "{with} and {without}");
    Checker::new().sampler(&sampler).unwrap();

    let (mut state, row) = (vec![[0.0; 8]; sampler.state_len()], vec![[0.3; 8]; sampler.row_len()]);
    let scratch = &mut sampler.scratch();
    sampler.start(&mut state, &row, &mut || 0.5, scratch).unwrap();
    let mut sweep =
        || sampler.sweep(Chains::single(&mut state), &row, &mut || 0.5, scratch).unwrap();
    sweep();
    assert_eq!(allocation_counter::measure(sweep).count_total, 0);
}

#[test]
fn a_given_start_finds_a_mode_that_is_too_narrow_for_the_search() {
    let parts = [[0.5, 0.0, 1.0], [0.5, 20.0, 0.05]];
    let score = |tuner: Tuner<'_>| {
        worst_score(&planned_run(&sampler_of(mixture(3, &parts), &tuner), 1), &exact(&parts))
    };
    assert!(score(Tuner::new(1)) > 100.0);
    assert!(score(Tuner::new(1).other_start(&[19.9, 0.1, 0.0])) < 4.5);
    let short = Tuner::new(1).other_start(&[0.0]).tune(&mixture(3, &parts));
    assert_eq!(short.unwrap_err(), Error::LengthMismatch("start"));
}

#[test]
fn many_modes_are_refused_unless_the_caller_names_them() {
    let parts = Vec::from_iter((0..6).map(|place| [1.0, 10.0 * f64::from(place), 1.0]));
    let Err(Error::SeveralModes { found }) = Tuner::new(1).tune(&mixture(1, &parts)) else {
        panic!()
    };
    assert!(
        found.len() > 4
            && found.iter().all(|it| (it[0] / 10.0 - (it[0] / 10.0).round()).abs() < 0.01)
    );
    let tuner = parts.iter().fold(Tuner::new(1), |tuner, part| tuner.other_start(&[part[1]]));
    let moments = planned_run(&sampler_of(mixture(1, &parts), &tuner), 1);
    assert!(worst_score(&moments, &exact(&parts)) < 4.5);
}

#[test]
fn a_log_concave_density_keeps_its_tuning_and_pays_few_gradients() {
    let count = AtomicU64::new(0);
    let inner = log_exponentials();
    let counted = from_fn(2, |x, gradient| {
        count.fetch_add(1, Relaxed);
        let mut slopes = [[0.0; 8]; 2];
        let level = inner.evaluate(&[[x[0]; 8], [x[1]; 8]], &mut slopes, &mut Vec::new());
        gradient.copy_from_slice(&slopes.map(|lanes| lanes[0]));
        level[0]
    });
    for seed in 1..=20 {
        let [(searched, more), (trusted, fewer)] = [32, 0].map(|starts| {
            let tuning = Tuner::new(seed).scattered_starts(starts).tune(&counted).unwrap();
            (tuning.to_numbers(), count.swap(0, Relaxed))
        });
        assert_eq!(searched, trusted);
        assert!(more < fewer + fewer / 5, "{more} and {fewer}");
    }
}

/// Without the search, a run sees the second mode only by a rare jump, and then sticks there.
#[test]
fn a_run_that_stumbles_on_a_mode_raises_doubts_and_a_sound_one_does_not() {
    let parts = [[0.5, 0.0, 1.0], [0.5, 6.0, 1.0]];
    let doubts = |starts: usize| {
        let of_seed = |seed| {
            let sampler =
                sampler_of(mixture(1, &parts), &Tuner::new(seed).scattered_starts(starts));
            let runner = Runner::new();
            let forecast =
                runner.plan(&sampler, Tolerance::new(0.01).unwrap(), &Plan::builder().seed(seed));
            let doubts =
                forecast.and_then(|it| Ok(it.doubts(&runner.moments(&sampler, it.plan())?)));
            doubts.unwrap_or_default()
        };
        Vec::from_iter((1..=20).flat_map(of_seed))
    };
    let found = doubts(0);
    assert!(found.iter().any(|it| matches!(it, Doubt::LateMeeting { .. })));
    assert!(found.iter().any(|it| matches!(it, Doubt::OneReplicate { parameter: 0, .. })));
    assert_eq!(doubts(32), []);
}
