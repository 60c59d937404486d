//! Runs that are computed in pieces, stored and merged.

use gibbs_models::{Design, Prior, Probit, Settings};
use proptest::prelude::*;
use ubmcqmc_estimator::{Job, JobError, Plan, Runner, Scheme, TestFunction, Unit, Worker, from_fn};

fn probit(prior_sd: f64) -> Probit {
    let design = Design::from_rows(2, &[1., -2., 1., -1., 1., 0., 1., 1., 1., 2.]).unwrap();
    let prior = Prior::independent(&[0.0; 2], &[prior_sd; 2]).unwrap();
    Probit::new(design, &[0., 1., 0., 1., 1.], &prior, &Settings::default()).unwrap()
}

fn small_plan(replicates: u64) -> Plan {
    Plan::builder().points(200).replicates(replicates).burn_in(6).steps(3).seed(1).build().unwrap()
}

/// Computed from the last to the first.
fn all_units(job: &Job, function: &impl TestFunction) -> Vec<Unit> {
    let sampler = probit(1.0);
    let worker = Worker::new(job, &sampler, function).unwrap();
    let mut units: Vec<_> =
        (0..job.unit_count()).rev().map(|it| worker.compute(it).unwrap()).collect();
    units.reverse();
    units
}

/// The sizes give units of one block, of several, of one replicate, and of several.
#[test]
fn stored_units_merge_to_the_bits_of_a_plain_run() {
    let (sampler, function) = (probit(1.0), from_fn(2, |x, j| (x[0] * x[1]).powi(j as i32 + 1)));
    let sizes = [
        (Scheme::Ensemble, 200, 5, 20),
        (Scheme::Ensemble, 40_000, 5, 1045),
        (Scheme::Ensemble, 10, 30, 30),
        (Scheme::Ensemble, 65, 2101, 1051),
        (Scheme::Sequential, 50, 21, 3),
    ];
    for (index, (scheme, points, replicates, count)) in sizes.into_iter().enumerate() {
        let plan = Plan::builder().scheme(scheme).points(points).replicates(replicates).burn_in(3);
        let plan = plan.lag(1 + index as u64 % 3).control_variates(index % 2 == 0).build().unwrap();
        let planned = Job::new(&sampler, &function, &plan).unwrap();
        let job = Job::from_bytes(&planned.to_bytes()).unwrap();
        assert_eq!((&job, job.unit_count()), (&planned, count));
        let stored: Vec<_> = all_units(&job, &function).iter().map(Unit::to_bytes).collect();
        let merged = job.merge(|index| job.read_unit(&stored[index as usize]).ok()).unwrap();
        assert!(merged == Runner::new().posterior_with(&sampler, &function, &plan).unwrap());

        // This way keeps every replicate, and so shares none of the pooling.
        let kept = Runner::new().estimate(&sampler, &function, &plan).unwrap();
        for (pooled, kept) in merged.expectations().iter().zip(kept.pooled()) {
            approx::assert_relative_eq!(pooled.value(), kept.value(), max_relative = 1e-9);
            approx::assert_relative_eq!(
                pooled.standard_error(),
                kept.standard_error(),
                max_relative = 1e-6
            );
        }
    }
}

#[test]
fn a_partial_merge_takes_only_whole_replicates() {
    let job = Job::new(&probit(1.0), &(), &small_plan(6)).unwrap();
    let units = all_units(&job, &());
    let without = |lost: &'static [u64]| {
        let units = &units;
        move |index: u64| (!lost.contains(&index)).then(|| units[index as usize].clone())
    };
    // Each replicate has four units. The last three lose their first, a middle and their last.
    let error = job.merge(without(&[12, 17, 23])).unwrap_err();
    assert!(matches!(error, JobError::Missing(lost) if lost == [12, 17, 23]));
    let first_three = Runner::new().posterior(&probit(1.0), &small_plan(3)).unwrap();
    assert!(job.merge_partial(without(&[12, 17, 23])).unwrap() == first_three);
    assert!(matches!(job.merge_partial(without(&[0, 4, 8, 12, 16])), Err(JobError::Missing(_))));
}

#[test]
fn what_belongs_elsewhere_is_refused() {
    let (sampler, plan) = (probit(1.0), small_plan(2));
    let job = Job::new(&sampler, &(), &plan).unwrap();
    let unit = all_units(&job, &()).remove(0);
    let reseeded = Job::new(&sampler, &(), &plan.to_builder().seed(2).build().unwrap()).unwrap();
    for other in [job.clone().with_tag(b"other data"), reseeded] {
        assert!(matches!(other.read_unit(&unit.to_bytes()), Err(JobError::OtherJob)));
        assert!(matches!(other.merge(|_| Some(unit.clone())), Err(JobError::OtherJob)));
    }
    let twice = job.merge(|_| Some(unit.clone()));
    assert!(matches!(twice, Err(JobError::OtherUnit { expected: 1, found: 0 })));
    assert!(matches!(Worker::new(&job, &probit(1.01), &()), Err(JobError::OtherSampler)));
    assert!(matches!(
        Worker::new(&job, &sampler, &from_fn(1, |x, _| x[0])),
        Err(JobError::OtherSampler)
    ));
    let past_the_end = Worker::new(&job, &sampler, &()).unwrap().compute(8);
    assert!(matches!(past_the_end, Err(JobError::NoSuchUnit { index: 8, count: 8 })));
    assert!(matches!(Job::from_bytes(&unit.to_bytes()), Err(JobError::Damaged)));
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn any_cut_or_flipped_bit_is_noticed(place: prop::sample::Index, bit in 0..8) {
        let sampler = probit(1.0);
        let job = Job::new(&sampler, &(), &small_plan(2)).unwrap();
        let unit = Worker::new(&job, &sampler, &()).unwrap().compute(0).unwrap();
        let damaged = |mut bytes: Vec<u8>| {
            let at = place.index(bytes.len());
            bytes[at] ^= 1_u8 << bit;
            [bytes[..at].to_vec(), bytes]
        };
        for (of_job, of_unit) in damaged(job.to_bytes()).iter().zip(&damaged(unit.to_bytes())) {
            prop_assert!(matches!(Job::from_bytes(of_job), Err(JobError::Damaged)));
            prop_assert!(matches!(job.read_unit(of_unit), Err(JobError::Damaged)));
        }
    }
}
